#include "wcsap/net/delivery/server_offers.h"

#include "wcsap/core/format.h"

namespace wcsap {
namespace {

Strings arguments_of(const SmtpReply& reply, std::string_view keyword) {
    for (std::size_t i = 1; i < reply.lines.size(); ++i) {
        const auto line = uppercase(reply.lines[i]);
        const auto words = tokens(std::string_view(line).substr(std::min<std::size_t>(4, line.size())));
        if (!words.empty() && words.front() == keyword) return {words.begin() + 1, words.end()};
    }
    return {};
}

} // namespace

ServerOffers ServerOffers::of(const SmtpReply& reply) {
    const auto size = arguments_of(reply, "SIZE");
    return {.size = reply.offers("SIZE"),
            .eight_bit = reply.offers("8BITMIME"),
            .utf8 = reply.offers("SMTPUTF8"),
            .dsn = reply.offers("DSN"),
            .start_tls = reply.offers("STARTTLS"),
            .max_size = static_cast<std::uint64_t>(
                size.empty() || !all_digits(size.front()) ? 0 : parse_integer(size.front()).value_or(0)),
            .xforward = arguments_of(reply, "XFORWARD"),
            .xclient = arguments_of(reply, "XCLIENT")};
}

bool ServerOffers::take(std::string_view parameter) const {
    const auto name = parameter.substr(0, parameter.find('='));
    if (name == "SIZE") return size;
    if (name == "BODY") return eight_bit;
    if (name == "SMTPUTF8") return utf8;
    return dsn && (name == "RET" || name == "ENVID" || name == "NOTIFY" || name == "ORCPT");
}

std::string to_xtext(std::string_view text) {
    std::string encoded;
    for (const char c : text) {
        if (is_printable(c) && c != ' ' && c != '+' && c != '=')
            encoded += c;
        else
            encoded += format("+{:02X}", static_cast<unsigned char>(c));
    }
    return encoded;
}

} // namespace wcsap
