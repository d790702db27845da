#include "wcsap/net/dns_message.h"

#include "wcsap/core/format.h"
#include "wcsap/core/handle.h"

#include <algorithm>
#include <stdbool.h> // NOLINT(modernize-deprecated-headers): without it, ldns defines its own bool
// clang-format off
#include <ldns/ldns.h>
// clang-format on

namespace wcsap {
namespace {

using Packet = Handle<ldns_pkt, ldns_pkt_free>;

/// Fits one Ethernet frame even over IPv6, so replies are not fragmented.
constexpr std::uint16_t edns_payload_size = 1232;
constexpr int longest_alias_chain = 12;
constexpr Seconds longest_ttl = 24h;
constexpr Seconds longest_negative_ttl = 1h;

std::string_view bytes_of(const ldns_rdf* field) {
    if (field == nullptr) return {};
    return {reinterpret_cast<const char*>(ldns_rdf_data(field)), ldns_rdf_size(field)};
}

/// Built label by label, because SPF macros make names that the zone-file syntax would read as escapes.
std::string to_wire_name(std::string_view name) {
    std::string wire;
    for (const auto label : split(name, '.')) wire.append(1, static_cast<char>(label.size())).append(label);
    return wire.append(1, '\0');
}

std::string to_text_name(const ldns_rdf* field) {
    Strings labels;
    for (auto wire = bytes_of(field); !wire.empty() && wire.front() != '\0';) {
        auto& label = labels.emplace_back(lowercase(wire.substr(1, static_cast<unsigned char>(wire.front()))));
        wire.remove_prefix(label.size() + 1);
        // A dot inside a label must not pass for a label's end.
        std::replace_if(
            label.begin(), label.end(), [](char c) { return c == '.' || c == '\0'; }, '?');
    }
    return join(labels, ".");
}

std::vector<const ldns_rr*> records_in(const ldns_rr_list* section, int type, const ldns_rdf* owner = nullptr) {
    std::vector<const ldns_rr*> records;
    for (std::size_t i = 0; i < ldns_rr_list_rr_count(section); ++i) {
        const auto* record = ldns_rr_list_rr(section, i);
        if (ldns_rr_get_type(record) == type && ldns_rr_get_class(record) == LDNS_RR_CLASS_IN &&
            (owner == nullptr || iequals(bytes_of(ldns_rr_owner(record)), bytes_of(owner))))
            records.push_back(record);
    }
    return records;
}

std::optional<std::string> to_text(const ldns_rr* record, DnsType type) {
    const auto fields = ldns_rr_rd_count(record);
    if (type == DnsType::txt) {
        std::string text;
        for (std::size_t i = 0; i < fields; ++i) text += bytes_of(ldns_rr_rdf(record, i)).substr(1); // RFC 7208 3.3
        return text;
    }
    if (fields != (type == DnsType::mx ? 2 : 1)) return std::nullopt;
    const auto* first = ldns_rr_rdf(record, 0);
    if (type == DnsType::mx) return format("{} {}", ldns_rdf2native_int16(first), to_text_name(ldns_rr_rdf(record, 1)));
    if (type == DnsType::ptr) return to_text_name(first);
    return IpAddress::from_bytes({ldns_rdf_data(first), ldns_rdf_size(first)}).text();
}

Seconds ttl_of(const ldns_rr* record) {
    const auto ttl = ldns_rr_ttl(record);
    return Seconds(ttl > INT32_MAX ? 0 : ttl); // RFC 2181 8
}

/// RFC 2308 5: without an SOA record, a negative answer is not cached.
Seconds negative_ttl(const std::vector<const ldns_rr*>& soa) {
    constexpr std::size_t minimum_field = 6;
    if (soa.empty() || ldns_rr_rd_count(soa.front()) <= minimum_field) return 0s;
    return std::min({ttl_of(soa.front()), Seconds(ldns_rdf2native_int32(ldns_rr_rdf(soa.front(), minimum_field))),
                     longest_negative_ttl});
}

DnsReply read_answer(const ldns_pkt* packet, const ldns_rdf* name, DnsType type) {
    DnsReply reply{.ttl = longest_ttl};
    int aliases = 0;
    for (;; ++aliases) {
        const auto alias = records_in(ldns_pkt_answer(packet), LDNS_RR_TYPE_CNAME, name);
        if (alias.empty()) break;
        if (aliases == longest_alias_chain || ldns_rr_rd_count(alias.front()) != 1) return {};
        reply.ttl = std::min(reply.ttl, ttl_of(alias.front()));
        name = ldns_rr_rdf(alias.front(), 0);
    }
    for (const auto* record : records_in(ldns_pkt_answer(packet), static_cast<int>(type), name)) {
        auto text = to_text(record, type);
        if (!text) return {};
        reply.answer.records.push_back(std::move(*text));
        reply.ttl = std::min(reply.ttl, ttl_of(record));
    }
    if (!reply.answer.records.empty()) {
        std::sort(reply.answer.records.begin(), reply.answer.records.end());
        reply.answer.status = DnsStatus::found;
        return reply;
    }
    const bool no_domain = ldns_pkt_get_rcode(packet) == LDNS_RCODE_NXDOMAIN;
    const auto soa = records_in(ldns_pkt_authority(packet), LDNS_RR_TYPE_SOA);
    if (!no_domain && soa.empty()) {
        if (aliases > 0) return {.kind = DnsReply::Kind::alias, .alias = to_text_name(name), .ttl = reply.ttl};
        // A referral, or a server that neither recurses nor knows: it says nothing of the name.
        const bool referral = !ldns_pkt_aa(packet) && !records_in(ldns_pkt_authority(packet), LDNS_RR_TYPE_NS).empty();
        if (referral || (!ldns_pkt_aa(packet) && !ldns_pkt_ra(packet))) return {};
    }
    reply.answer.status = no_domain ? DnsStatus::no_domain : DnsStatus::no_data;
    reply.ttl = std::min(reply.ttl, negative_ttl(soa));
    return reply;
}

} // namespace

std::string encode_dns_query(const DnsQuestion& question, std::uint16_t id, bool with_edns) {
    const auto wire_name = to_wire_name(question.name);
    auto* name = ldns_dname_new_frm_data(static_cast<std::uint16_t>(wire_name.size()), wire_name.data());
    const Packet packet(ldns_pkt_query_new(name, static_cast<ldns_rr_type>(question.type), LDNS_RR_CLASS_IN, LDNS_RD));
    const Handle<ldns_buffer, ldns_buffer_free> buffer(ldns_buffer_new(LDNS_MIN_BUFLEN));
    if (name == nullptr || !packet || !buffer) throw std::bad_alloc();
    ldns_pkt_set_id(packet.get(), id);
    if (with_edns) ldns_pkt_set_edns_udp_size(packet.get(), edns_payload_size);
    if (ldns_pkt2buffer_wire(buffer.get(), packet.get()) != LDNS_STATUS_OK) throw std::bad_alloc();
    return {reinterpret_cast<const char*>(ldns_buffer_begin(buffer.get())), ldns_buffer_position(buffer.get())};
}

std::optional<DnsReply> decode_dns_reply(std::string_view packet, const DnsQuestion& question, std::uint16_t id) {
    const auto* wire = reinterpret_cast<const std::uint8_t*>(packet.data());
    if (packet.size() < LDNS_HEADER_SIZE || LDNS_ID_WIRE(wire) != id || LDNS_QR_WIRE(wire) == 0 ||
        LDNS_OPCODE_WIRE(wire) != 0)
        return std::nullopt;
    // These replies may be cut anywhere or lack the question; none of them yields a fact.
    if (LDNS_TC_WIRE(wire) != 0) return DnsReply{.kind = DnsReply::Kind::truncated};
    const auto rcode = LDNS_RCODE_WIRE(wire);
    if (rcode == LDNS_RCODE_FORMERR || rcode == LDNS_RCODE_NOTIMPL)
        return DnsReply{.kind = DnsReply::Kind::needs_plain};
    if (rcode != LDNS_RCODE_NOERROR && rcode != LDNS_RCODE_NXDOMAIN) return DnsReply{};

    ldns_pkt* parsed = nullptr;
    if (ldns_wire2pkt(&parsed, wire, packet.size()) != LDNS_STATUS_OK) return std::nullopt;
    const Packet owner(parsed);
    const auto asked = records_in(ldns_pkt_question(parsed), static_cast<int>(question.type));
    if (asked.size() != 1 || !iequals(bytes_of(ldns_rr_owner(asked.front())), to_wire_name(question.name)))
        return std::nullopt;
    if (ldns_pkt_edns_extended_rcode(parsed) != 0) return DnsReply{.kind = DnsReply::Kind::needs_plain};
    return read_answer(parsed, ldns_rr_owner(asked.front()), question.type);
}

} // namespace wcsap
