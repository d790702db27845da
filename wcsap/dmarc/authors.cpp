#include "wcsap/dmarc/authors.h"

#include "wcsap/core/domain.h"
#include "wcsap/message/field_scanner.h"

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

    [[nodiscard]] Strings domains() && {
        if (in_brackets.empty()) return std::move(bare);
        in_brackets.insert(in_brackets.end(), like_addresses.begin(), like_addresses.end());
        return std::move(in_brackets);
    }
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
            if (!is_in_brackets && after_word && !is_in_encoded_word && contains(domain, "."))
                shown.like_addresses.push_back(domain);
            if (!domain.empty()) (is_in_brackets ? shown.in_brackets : shown.bare).push_back(std::move(domain));
        } else if (scanner.take_quoted(quoted)) {
            after_word = true;
        } else {
            const char next = scanner.rest().front();
            is_in_encoded_word = is_in_encoded_word || scanner.rest().starts_with("=?");
            scanner.skip(1);
            if ((next == ',' || next == ';') && !is_in_brackets) break;
            if (next == '<' || next == '>') is_in_brackets = next == '<';
            after_word = true;
        }
    }
    return shown;
}

void add_domain(Authors& authors, std::string_view text) {
    auto& known = authors.domains;
    auto domain = authors.is_excessive ? std::nullopt : parse_domain(text);
    if (!domain || std::find(known.begin(), known.end(), *domain) != known.end()) return;
    if (known.size() < Authors::most_domains)
        known.push_back(std::move(*domain));
    else
        authors.is_excessive = true;
}

} // namespace

void Authors::add_field(std::string_view value, bool is_cut) {
    has_several_fields = std::exchange(has_field, true);
    for (FieldScanner scanner(value); !scanner.at_end() && !is_excessive;)
        for (const auto& domain : take_mailbox(scanner).domains()) add_domain(*this, domain);
    is_excessive = is_excessive || is_cut;
}

std::optional<std::string> Authors::sole_domain() const {
    return domains.size() == 1 && !has_several_fields && !is_excessive ? std::optional(domains.front()) : std::nullopt;
}

} // namespace wcsap::dmarc
