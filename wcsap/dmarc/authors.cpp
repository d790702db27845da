#include "wcsap/dmarc/authors.h"

#include "wcsap/dmarc/shown_domain.h"
#include "wcsap/message/encoded_words.h"
#include "wcsap/message/field_scanner.h"
#include "wcsap/message/unicode.h"

#include <algorithm>
#include <utility>

namespace wcsap::dmarc {
namespace {

bool is_label_byte(char c) { return is_alphanumeric(c) || c == '-' || c == '_' || is_high_byte(c); }

/// Space and comments may stand around each dot (RFC 5322 4.4).
std::string take_domain(FieldScanner& scanner) {
    std::string domain;
    do {
        scanner.skip_space();
        domain += scanner.take_while(is_label_byte);
        domain += '.';
        scanner.skip_space();
    } while (scanner.take('.'));
    while (domain.ends_with('.')) domain.pop_back();
    return domain;
}

/// What one mailbox of the list shows after an `@`.
struct Shown {
    Strings in_brackets{};
    Strings bare{};
    /// A bare one that can be taken for an address even as part of a name, unlike "Ann @ Home" or "@ann".
    Strings like_addresses{};
    /// More than comments.
    bool has_words = false;
};

Shown take_mailbox(FieldScanner& scanner) {
    Shown shown;
    bool is_in_brackets = false;
    bool is_in_encoded_word = false;
    bool after_word = false;
    for (std::string quoted; !scanner.at_end(); quoted.clear()) {
        if (scanner.skip_space()) {
            after_word = is_in_encoded_word = false;
        } else if (scanner.take('@')) {
            auto domain = take_domain(scanner);
            if (is_in_brackets) {
                shown.in_brackets.push_back(std::move(domain));
            } else if (!is_in_encoded_word) {
                if (after_word && contains(domain, ".")) shown.like_addresses.push_back(domain);
                if (after_word || !domain.empty()) shown.bare.push_back(std::move(domain));
            }
        } else if (scanner.take_quoted(quoted)) {
            after_word = shown.has_words = true;
        } else {
            const char next = scanner.rest().front();
            is_in_encoded_word = is_in_encoded_word || scanner.rest().starts_with("=?");
            scanner.skip(1);
            if ((next == ',' || next == ';') && !is_in_brackets) break;
            if (next == '<' || next == '>') is_in_brackets = next == '<';
            after_word = shown.has_words = true;
        }
    }
    return shown;
}

/// False if no domain can be made out.
bool add_domain(Authors& authors, std::string_view text, bool is_stray = false) {
    if (authors.is_excessive) return true;
    auto domain = shown_domain(text);
    if (!domain) return false;
    auto& known = authors.domains;
    if (std::find(known.begin(), known.end(), *domain) != known.end()) {
        if (!is_stray) std::erase(authors.strays, *domain);
    } else if (known.size() < Authors::most_domains) {
        if (is_stray) authors.strays.push_back(*domain);
        known.push_back(std::move(*domain));
    } else {
        authors.is_excessive = true;
    }
    return true;
}

/// Where there is no address, mail programs show the name in its place: decoded, and without its quotes.
void add_from_name(Authors& authors, std::string_view name) {
    if (is_ascii(name) && !contains(name, "@") && !contains(name, "=?")) return;
    auto text = fold_case(decode_header_text(name));
    std::erase_if(text, [](char c) { return c == '"' || c == '\\'; });
    std::replace_if(
        text.begin(), text.end(), [](char c) { return c == '(' || c == ')' || c == '?'; }, ' ');
    for (FieldScanner scanner(text); !scanner.at_end();) {
        const auto shown = take_mailbox(scanner);
        for (const auto& domain : shown.in_brackets) add_domain(authors, domain);
        for (const auto& domain : shown.like_addresses) add_domain(authors, domain);
    }
}

void add_mailbox(Authors& authors, FieldScanner& scanner) {
    const auto text = scanner.rest();
    const auto shown = take_mailbox(scanner);
    bool has_domain = false;
    for (const auto& domain : shown.in_brackets.empty() ? shown.bare : shown.in_brackets)
        (add_domain(authors, domain) ? has_domain : authors.has_unreadable) = true;
    if (!shown.in_brackets.empty())
        for (const auto& domain : shown.like_addresses) add_domain(authors, domain, has_domain);
    if (has_domain) return;
    if (!shown.in_brackets.empty())
        for (const auto& domain : shown.bare) add_domain(authors, domain);
    if (shown.has_words) add_from_name(authors, text.substr(0, text.size() - scanner.rest().size()));
}

} // namespace

bool Authors::is_from(std::string_view field_name) {
    const auto is_visible = [](char c) { return c != ' ' && is_printable(c); };
    while (!field_name.empty() && !is_visible(field_name.front())) field_name.remove_prefix(1);
    while (!field_name.empty() && !is_visible(field_name.back())) field_name.remove_suffix(1);
    return iequals(field_name, "From");
}

void Authors::add_field(std::string_view value, bool is_cut) {
    has_several_fields = std::exchange(has_field, true);
    const auto known = domains.size();
    for (FieldScanner scanner(value); !scanner.at_end() && !is_excessive;) add_mailbox(*this, scanner);
    // A comment, or an encoded word with a comma in it.
    if (domains.size() == known && !is_excessive) add_from_name(*this, value);
    is_excessive = is_excessive || is_cut;
    // The log has one word for both.
    has_unreadable = has_unreadable && !is_excessive;
}

std::optional<std::string> Authors::sole_domain() const {
    if (domains.size() != strays.size() + 1 || has_several_fields || has_unreadable || is_excessive)
        return std::nullopt;
    for (const auto& domain : domains)
        if (std::find(strays.begin(), strays.end(), domain) == strays.end()) return domain;
    return std::nullopt;
}

} // namespace wcsap::dmarc
