#pragma once

#include "wcsap/core/dns.h"
#include "wcsap/dkim/canonical.h"
#include "wcsap/dkim/result.h"
#include "wcsap/dkim/tag_list.h"

namespace wcsap::dkim {

enum class KeyType { rsa, ed25519 };

/// A DKIM-Signature (RFC 6376 3.5), or one of ARC's two fields of the same form. It points into the field's text.
struct Signature {
    enum class Kind { dkim, arc_message, arc_seal };

    RawField field;
    /// Why no key could make it pass. Of the rest, only the domain and the selector can then be relied on.
    std::optional<Outcome> fault{};
    /// Canonical, or empty where the tag is missing or not valid.
    std::string domain{};
    std::string selector{};
    /// Whether i= names a domain below d=.
    bool is_for_subdomain = false;
    KeyType key_type = KeyType::rsa;
    Form header_form = Form::simple;
    Form body_form = Form::simple;
    /// The values of h=, bh= and b=; the last with the space around it.
    std::string_view signed_names{};
    std::string body_hash{};
    std::string_view encoded_value{};
    std::optional<std::uint64_t> body_length{};
    std::optional<std::uint64_t> expires{};

    static Signature parse(RawField field, Kind kind);

    [[nodiscard]] DnsQuestion key_question() const { return {selector + "._domainkey." + domain, DnsType::txt}; }
    /// Adds the field as it is itself signed: canonical, and without the value of b=.
    void append_unsigned(std::string& text) const;
};

} // namespace wcsap::dkim
