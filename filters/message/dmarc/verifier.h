#pragma once

#include "filters/message/dmarc/verification.h"
#include "wcsap/arc/sets.h"
#include "wcsap/core/message_filter.h"

namespace wcsap {

/// The name in our Authentication-Results, given AuthservID.
std::string authserv_id(Call& call, const std::optional<std::string>& setting);

/// Checks one message's signatures as it arrives: it asks for keys and policies when the header ends, and hashes the
/// body without keeping it.
class Verifier final : public MessageWatcher {
public:
    static constexpr std::size_t most_signatures = 10;

    explicit Verifier(std::optional<std::string> authserv_id_setting);
    Verifier(const Verifier&) = delete;
    Verifier& operator=(const Verifier&) = delete;

    void take(std::string_view piece, Call& call) override;
    /// Ends the message. What follows needs this first.
    void finish(Call& call);

    /// The Authentication-Results that claim our name, by their numbers among all of them, from 1.
    [[nodiscard]] const std::vector<int>& false_claims() const { return false_claims_; }
    /// Waits for the keys.
    [[nodiscard]] Verification verify(Call& call) const;

private:
    struct Chosen {
        dkim::Signature signature;
        std::size_t position;
    };

    void take_field(RawField field, bool is_cut);
    void end_header(Call& call);
    void choose_signatures(const std::string& sender_domain);

    std::optional<std::string> own_id_;
    HeaderReader reader_;
    int results_fields_ = 0;
    std::vector<int> false_claims_;
    dmarc::Authors authors_;
    dkim::SignedMessage message_;
    /// Those most likely to count come first.
    std::vector<Chosen> chosen_;
    std::size_t untried_ = 0;
    arc::Sets arc_sets_;
    bool is_finished_ = false;
};

} // namespace wcsap
