#pragma once

#include "filters/sapspf/macro.h"
#include "wcsap/core/dns.h"

namespace wcsap::spf {

enum class Result { none, neutral, pass, fail, softfail, temperror, permerror };
std::string_view name_of(Result result);

enum class Mechanism { all, include, a, mx, ptr, ip4, ip6, exists };

struct Directive {
    Result qualifier = Result::pass;
    Mechanism mechanism = Mechanism::all;
    /// Empty: the current domain.
    MacroString target{};
    /// For ip4 and ip6.
    IpAddress address{};
    int prefix4 = 32;
    int prefix6 = 128;
    /// As the record has it.
    std::string text{};

    [[nodiscard]] bool uses_dns() const {
        return mechanism != Mechanism::all && mechanism != Mechanism::ip4 && mechanism != Mechanism::ip6;
    }
    [[nodiscard]] int prefix_for(const IpAddress& client) const { return client.is_v6() ? prefix6 : prefix4; }
    [[nodiscard]] bool is_network() const { return mechanism == Mechanism::ip4 || mechanism == Mechanism::ip6; }
    /// Whether this is an ip4 or ip6 term that holds the client. A mapped address in ip6 holds none.
    [[nodiscard]] bool is_network_of(const IpAddress& client) const {
        return mechanism == (client.is_v6() ? Mechanism::ip6 : Mechanism::ip4) && address.is_v6() == client.is_v6() &&
               IpNetwork::around(address, prefix_for(client)).contains(client);
    }
};

constexpr std::size_t max_record_length = 16384;
/// RFC 7208 4.6.4.
constexpr int most_dns_terms = 10;
constexpr int most_void_lookups = 2;
constexpr std::size_t most_exchangers = 10;

/// A record that is valid by RFC 7208 12. This parser is the guard: nothing else reads a record's text.
struct Record {
    std::vector<Directive> directives;
    std::optional<MacroString> redirect;
    std::optional<MacroString> explanation;

    /// Throws BadValue, which names the term.
    static Record parse(std::string_view text);
};

/// The TXT records that begin with the version (RFC 7208 4.5).
Strings select_records(const DnsAnswer& answer);

} // namespace wcsap::spf
