#pragma once

#include "wcsap/core/text.h"
#include "wcsap/core/time.h"

namespace wcsap::web {

constexpr Millis message_link_lifetime = 14 * 24h;
/// Longer, because whoever has no account needs it to turn digests on again.
constexpr Millis choice_link_lifetime = 365 * 24h;

/// What a link in a digest lets its bearer do.
struct Grant {
    /// The address that the digest went to.
    std::string mailbox;
    /// The one message that it reaches. Empty: it reaches none, and turns digests off or on.
    std::string message_id;
    WallTime expires;

    bool operator==(const Grant&) const = default;
};

/// DataDir/digest-key-v1.txt, with which `wcsap digest` signs links and the site checks them.
class LinkKey {
public:
    /// Nothing if no digest was ever sent. A damaged file is a ConfigError.
    static std::optional<LinkKey> find(const std::string& data_folder);
    static LinkKey find_or_make(const std::string& data_folder);

    /// It needs no escaping in a URL, and ends in a letter or digit, so that no mail program cuts it short.
    [[nodiscard]] std::string token_for(const Grant& grant) const;
    /// Nothing unless this key signed exactly this text. The grant may have expired.
    [[nodiscard]] std::optional<Grant> read(std::string_view token) const;

private:
    explicit LinkKey(std::string secret) : secret_(std::move(secret)) {}
    [[nodiscard]] std::string signature_of(std::string_view claim) const;

    std::string secret_;
};

} // namespace wcsap::web
