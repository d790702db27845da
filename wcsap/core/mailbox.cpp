#include "wcsap/core/mailbox.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/ip_address.h"
#include "wcsap/core/text.h"

#include <algorithm>

namespace wcsap {
namespace {

bool is_atoms_and_dots(std::string_view text) {
    const auto allowed = [](char c) {
        return is_alphanumeric(c) || is_high_byte(c) || contains(".!#$%&'*+-/=?^_`{|}~", {&c, 1});
    };
    return !text.empty() && std::all_of(text.begin(), text.end(), allowed);
}

bool is_dot_string(std::string_view text) {
    return is_atoms_and_dots(text) && !text.starts_with('.') && !text.ends_with('.') && !contains(text, "..");
}

/// RFC 5321 4.1.2.
bool is_esmtp_keyword(std::string_view word) {
    return !word.empty() &&
           std::all_of(word.begin(), word.end(), [](char c) { return is_alphanumeric(c) || c == '-'; });
}

bool is_common_esmtp_keyword(std::string_view word) {
    const auto known = tokens("SIZE BODY SMTPUTF8 REQUIRETLS RET ENVID AUTH NOTIFY ORCPT");
    return std::any_of(known.begin(), known.end(), [&](auto keyword) { return iequals(word, keyword); });
}

std::string_view without_brackets(std::string_view text) {
    text = trim(text);
    return text.starts_with('<') && text.ends_with('>') ? text.substr(1, text.size() - 2) : text;
}

/// RFC 5321 4.1.1.3: a source route is accepted and ignored.
std::string_view without_route(std::string_view text) {
    if (!text.starts_with('@')) return text;
    const auto colon = text.find(':');
    if (colon == std::string_view::npos) throw BadValue("nothing stands before the @");
    for (const auto hop : split(text.substr(0, colon), ','))
        if (!hop.starts_with('@') || !parse_domain(hop.substr(1))) throw BadValue("the source route is malformed");
    return text.substr(colon + 1);
}

std::string parse_local_part(std::string_view text) {
    if (!is_utf8(text)) throw BadValue("the local part is not valid UTF-8");
    if (is_atoms_and_dots(text)) return std::string(text);
    if (text.size() < 2 || !text.starts_with('"') || !text.ends_with('"'))
        throw BadValue("the local part is empty, or holds a character that needs quoting");
    text = text.substr(1, text.size() - 2);
    std::string local;
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (text[i] == '"' || (text[i] == '\\' && ++i == text.size()))
            throw BadValue("the local part's quoting is broken");
        if (!is_printable(text[i]) && !is_high_byte(text[i]))
            throw BadValue("the local part holds a control character");
        local += text[i];
    }
    return local;
}

} // namespace

Mailbox Mailbox::parse(std::string_view text) {
    text = without_brackets(text);
    if (text.empty()) return {};
    if (text.size() > max_address_length)
        throw BadValue(format("the address is longer than {} bytes", max_address_length));
    text = without_route(text);
    const auto at = text.rfind('@');
    if (at == std::string_view::npos) throw BadValue("the address has no domain");
    auto local = parse_local_part(text.substr(0, at));
    if (const auto literal = IpAddress::parse_literal(text.substr(at + 1)))
        return {std::move(local), literal->literal()};
    auto domain = parse_domain(text.substr(at + 1));
    if (!domain) throw BadValue("the domain is not a valid name");
    return {std::move(local), std::move(*domain)};
}

Mailbox Mailbox::parse_loosely(std::string_view text) {
    try {
        return parse(text);
    } catch (const BadValue&) {
        return from_unquoted(without_brackets(text));
    }
}

Mailbox Mailbox::from_unquoted(std::string_view text) {
    const auto at = text.rfind('@');
    if (at == std::string_view::npos) return {std::string(text), ""};
    return {std::string(text.substr(0, at)), canonical_name(text.substr(at + 1))};
}

std::string Mailbox::text() const { return domain.empty() ? local : local + '@' + domain; }

Mailbox Mailbox::without_extension() const { return {local.substr(0, local.find('+', 1)), domain}; }

std::string_view without_esmtp_parameters(std::string_view text) {
    const auto whole = trim(text);
    std::size_t end = 0;
    for (bool quoted = false; end < whole.size() && (quoted || !is_blank(whole[end])); ++end) {
        if (whole[end] == '"') quoted = !quoted;
        if (quoted && whole[end] == '\\') ++end;
    }
    if (end >= whole.size()) return text;
    const auto path = whole.substr(0, end);
    // Without brackets, only the keyword tells a parameter from the rest of a broken address.
    const bool bracketed = path.starts_with('<') && path.ends_with('>');
    const auto words = tokens(whole.substr(end));
    const bool all_parameters = std::all_of(words.begin(), words.end(), [&](std::string_view word) {
        return (bracketed ? is_esmtp_keyword : is_common_esmtp_keyword)(word.substr(0, word.find('='))) &&
               all_printable(word);
    });
    return all_parameters && (bracketed || contains(path, "@")) ? path : text;
}

std::string Mailbox::wire() const {
    if (is_null() || is_dot_string(local)) return text();
    std::string quoted = "\"";
    for (const char c : local) {
        if (c == '"' || c == '\\') quoted += '\\';
        quoted += c;
    }
    return Mailbox{quoted + '"', domain}.text();
}

} // namespace wcsap
