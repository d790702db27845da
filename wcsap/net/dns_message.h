#pragma once

#include "wcsap/core/dns.h"

namespace wcsap {

/// A reply that belongs to our question.
struct DnsReply {
    enum class Kind {
        answer,
        alias,      ///< A CNAME chain that the server did not follow to its end: ask for `alias`.
        truncated,  ///< Ask again over TCP.
        needs_plain ///< The server does not know EDNS.
    };

    Kind kind = Kind::answer;
    DnsAnswer answer{};
    std::string alias{};
    /// Zero: not to be cached.
    Seconds ttl{};
};

std::string encode_dns_query(const DnsQuestion& question, std::uint16_t id, bool with_edns);
/// Nothing if the packet is not a reply to this question and id.
std::optional<DnsReply> decode_dns_reply(std::string_view packet, const DnsQuestion& question, std::uint16_t id);

} // namespace wcsap
