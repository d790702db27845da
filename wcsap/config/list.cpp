#include "wcsap/config/list.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/mailbox.h"

#include <algorithm>

namespace wcsap {
namespace {

// No entry can hold a line feed, so these keys cannot clash with one.
constexpr std::string_view lengths_key = "\nlengths";
constexpr std::string_view name_patterns_key = "\npatterns";
constexpr std::string_view address_patterns_key = "\naddress-patterns";
constexpr std::string_view has_names_key = "\nnames";

std::string key_of(std::string_view entry, std::string_view scope) {
    return std::string(scope).append("\t").append(entry);
}

bool is_meant_as_network(std::string_view entry) {
    const auto only = [&](std::string_view letters) {
        return entry.find_first_not_of(letters) == std::string_view::npos;
    };
    return (only("0123456789./-") && contains(entry, ".")) ||
           (only("0123456789abcdefABCDEF:./") && contains(entry, ":"));
}

/// A row's value is "LINE VALUE".
List::Match to_match(std::string_view entry, std::string_view row) {
    const auto space = row.find(' ');
    return {std::string(entry), static_cast<int>(parse_integer(row.substr(0, space)).value_or(0)),
            std::string(row.substr(space + 1))};
}

void read_plain_line(std::string_view line, int number, ListBuilder& builder) {
    if (line.starts_with('"') && std::count(line.begin(), line.end(), '"') == 2 && !contains(line, ",")) {
        builder.add(without_quotes(line), number);
        return;
    }
    for (const auto entry : tokens(line, " \t,;")) builder.add(without_quotes(entry), number);
}

} // namespace

const List::Format List::plain{"plain", read_plain_line};

std::string canonical_entry(std::string_view text) {
    if (text.starts_with('<') && text.ends_with('>')) text = text.substr(1, text.size() - 2);
    if (text.starts_with('"')) return lowercase(Mailbox::parse_loosely(text).text());
    // Without its dot, "*." would match everything.
    if (text.size() > 1 && text.ends_with('.') && !text.ends_with("*.")) text.remove_suffix(1);
    if (is_ascii(text)) return lowercase(text);
    const auto domain_start = text.rfind('@') + 1;
    Strings labels;
    for (const auto label : split(text.substr(domain_start), '.')) labels.push_back(canonical_name(label));
    return lowercase(text.substr(0, domain_start)) + join(labels, ".");
}

void ListBuilder::add(std::string_view entry, int line, std::string_view value, std::string_view scope) {
    const auto row = format("{} {}", line, value);
    const auto literal = entry.starts_with('[') ? IpAddress::parse_any(entry) : std::nullopt;
    if (literal || is_meant_as_network(entry)) {
        const auto network = literal ? IpNetwork::around(*literal, literal->bits()) : IpNetwork::parse(entry);
        if (!network)
            throw BadValue(format("{} is not an IP address or a network such as 192.0.2.0/24", excerpt(entry)));
        prefix_lengths_.insert(network->prefix_length);
        rows_.add(key_of(network->text(), scope), row);
    } else if (entry.find_first_of("*?") != std::string_view::npos) {
        // 192.0.2.* must not match the name 192.0.2.evil.example.
        const bool of_addresses = is_meant_as_network(ireplace(ireplace(entry, "*", ""), "?", ""));
        if (!of_addresses) scopes_with_names_.emplace(scope);
        const auto key = key_of(of_addresses ? address_patterns_key : name_patterns_key, scope);
        auto group =
            std::find_if(patterns_.begin(), patterns_.end(), [&](const auto& known) { return known.first == key; });
        if (group == patterns_.end()) group = patterns_.emplace(group, key, "");
        group->second += format("{}\n{}\n", canonical_entry(entry), row);
    } else {
        if (contains(entry, "/") && !contains(entry, "@"))
            throw BadValue(format("{} is neither a network nor a name", excerpt(entry)));
        rows_.add(key_of(canonical_entry(entry), scope), row);
        if (!scopes_with_names_.contains(scope)) scopes_with_names_.emplace(scope);
    }
}

KeyValues ListBuilder::finish() {
    for (const auto& [key, patterns] : patterns_) rows_.add(key, patterns);
    for (const auto& scope : scopes_with_names_) rows_.add(key_of(has_names_key, scope), "");
    std::string lengths;
    for (const int length : prefix_lengths_) lengths += static_cast<char>(length);
    rows_.add(lengths_key, lengths);
    return std::move(rows_);
}

List::List(ListBuilder builder) : List(ListIndex::in_memory(builder.finish())) {}

List::List(std::shared_ptr<const ListIndex> index) : index_(std::move(index)) {
    for (const char length : index_->find(lengths_key).value_or(""))
        prefix_lengths_.push_back(static_cast<unsigned char>(length));
}

List List::load(const std::string& path, const Format& kind, LoadContext& context) {
    return List(ListIndex::of_file(path, kind.name, context, [&] {
        ListBuilder builder;
        for_each_line(context.read_text(path, max_list_file_size), path, [&](std::string_view line, int number) {
            if (line = without_comment(line); !line.empty()) kind.read_line(line, number, builder);
        });
        return builder.finish();
    }));
}

std::optional<List::Match> List::find(const IpAddress& address, std::string_view scope) const {
    for (const int length : prefix_lengths_)
        if (length <= address.bits())
            if (auto match = find_entry(IpNetwork::around(address, length).text(), scope, length + 1)) return match;
    if (auto match = find_pattern(address.text(), key_of(address_patterns_key, scope))) return match;
    return find_pattern(address.text(), key_of(name_patterns_key, scope));
}

std::optional<List::Match> List::find(std::string_view text, std::string_view scope) const {
    constexpr int above_any_suffix = 10'000;
    const auto whole = lowercase(text);
    if (is_meant_as_network(whole)) return std::nullopt; // A name that imitates a network is not in that network.
    if (auto match = find_entry(whole, scope, above_any_suffix + 2)) return match;
    const auto at = whole.rfind('@');
    const auto domain = at == std::string::npos ? whole : whole.substr(at + 1);
    if (auto match = find_entry("@" + domain, scope, above_any_suffix + 1)) return match;
    if (at != std::string::npos && !domain.empty())
        if (auto match = find_entry(domain, scope, above_any_suffix)) return match;
    const auto dotted = "." + domain;
    for (std::size_t dot = 0; dot != std::string::npos; dot = dotted.find('.', dot + 1))
        if (auto match = find_entry(std::string_view(dotted).substr(dot), scope, static_cast<int>(dotted.size() - dot)))
            return match;
    return find_pattern(whole, key_of(name_patterns_key, scope));
}

bool List::has_names(std::string_view scope) const { return index_->find(key_of(has_names_key, scope)).has_value(); }

std::optional<List::Match> List::find_entry(std::string_view entry, std::string_view scope, int specificity) const {
    const auto row = contains(entry, "\n") ? std::nullopt : index_->find(key_of(entry, scope));
    if (!row) return std::nullopt;
    auto match = to_match(entry, *row);
    match.specificity = specificity;
    return match;
}

std::optional<List::Match> List::find_pattern(std::string_view text, const std::string& key) const {
    const auto patterns = index_->find(key);
    if (!patterns) return std::nullopt;
    const auto lines = split(*patterns, '\n');
    for (std::size_t i = 0; i + 1 < lines.size(); i += 2)
        if (wildcard_match(lines[i], text)) return to_match(lines[i], lines[i + 1]);
    return std::nullopt;
}

} // namespace wcsap
