#pragma once

#include "wcsap/core/enum_names.h"

/// DKIM verification: RFC 6376, with RFC 8301 and RFC 8463.
namespace wcsap::dkim {

/// What became of one signature.
enum class Outcome {
    verified,
    body_changed,
    header_changed,
    text_added,
    expired,
    key_unknown,
    no_key,
    key_revoked,
    bad_key,
    weak_key,
    weak_hash,
    from_unsigned,
    malformed,
    header_too_large
};

/// As the log has them.
inline constexpr auto outcome_names = enum_names<Outcome>(
    "verified", "body_changed", "header_changed", "text_added", "expired", "key_unknown", "no_key", "key_revoked",
    "bad_key", "weak_key", "weak_hash", "from_unsigned", "malformed", "header_too_large");

/// The word of RFC 8601 2.7.1.
constexpr std::string_view result_of(Outcome outcome) {
    switch (outcome) {
    case Outcome::verified: return "pass";
    case Outcome::body_changed:
    case Outcome::header_changed:
    case Outcome::expired: return "fail";
    case Outcome::text_added:
    case Outcome::header_too_large: return "policy";
    case Outcome::key_unknown: return "temperror";
    default: return "permerror";
    }
}

constexpr std::string_view reason_of(Outcome outcome) {
    switch (outcome) {
    case Outcome::verified: return "the body and the signed headers are unchanged";
    case Outcome::body_changed: return "the body changed";
    case Outcome::header_changed: return "a signed header changed, or another key made the signature";
    case Outcome::text_added: return "text was added after the part that l= covers";
    case Outcome::expired: return "the signature has expired";
    case Outcome::key_unknown: return "the key could not be looked up";
    case Outcome::no_key: return "no key is published";
    case Outcome::key_revoked: return "the key is revoked";
    case Outcome::bad_key: return "the key's record is not valid, or not for this signature";
    case Outcome::weak_key: return "the key has under 1,024 bits";
    case Outcome::weak_hash: return "rsa-sha1 can be forged";
    case Outcome::from_unsigned: return "the From header is not signed";
    case Outcome::malformed: return "the signature is malformed";
    case Outcome::header_too_large: return "the message's header is too large to check";
    }
    return "";
}

} // namespace wcsap::dkim
