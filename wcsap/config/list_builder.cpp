#include "wcsap/config/list_builder.h"

#include "wcsap/config/address_syntax.h"
#include "wcsap/config/list_rows.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/mailbox.h"

#include <algorithm>
#include <unordered_map>

namespace wcsap {
namespace {

using list_rows::is_meant_as_network;
using list_rows::key_of;
using list_rows::line_and_value;

/// Each of these limits holds for misfits and for other notes apart, so that neither hides the other.
constexpr int most_notes = 1000;
constexpr int most_warnings_at_each_call = 5;

std::string as_bytes(const std::set<int, std::greater<>>& lengths) {
    std::string bytes;
    for (const int length : lengths) bytes += static_cast<char>(length);
    return bytes;
}

} // namespace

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
    if (!first_value_) first_value_ = value;
    values_differ_ = values_differ_ || value != *first_value_;
    const auto row = format("{} {}", line, value);
    if (is_meant_as_network(entry) || (entry.starts_with('[') && parse_addresses(entry))) {
        add_addresses(entry, row, scope);
    } else if (contains(entry, "*") || contains(entry, "?")) {
        add_pattern(entry, row, scope);
    } else {
        if (contains(entry, "/") && !contains(entry, "@"))
            throw BadValue(format("{} is neither a network nor a name", excerpt(entry)));
        rows_.add(key_of(canonical_entry(entry), scope), row);
        has_users_ = has_users_ || entry.ends_with('@');
        if (!scopes_with_names_.contains(scope)) scopes_with_names_.emplace(scope);
    }
}

void ListBuilder::add_addresses(std::string_view entry, const std::string& row, std::string_view scope) {
    auto network = IpNetwork::parse(entry);
    if (!network) {
        const auto range = parse_addresses(entry);
        if (!range)
            throw BadValue(format("{} is not an IP address, a network such as 192.0.2.0/24 or a range from a lower "
                                  "address to a higher one",
                                  excerpt(entry)));
        const auto networks = networks_in(*range);
        if (networks.size() > 1) {
            ranges_.push_back({*range, std::string(scope), row});
            return;
        }
        network = networks.front();
    }
    prefix_lengths_.insert(network->prefix_length);
    rows_.add(key_of(network->text(), scope), row);
}

void ListBuilder::add_pattern(std::string_view entry, const std::string& row, std::string_view scope) {
    // 192.0.2.* must not match the name 192.0.2.evil.example.
    // A rule's *.* is any name with a dot. In an access list, which has scopes, it must not begin to block all senders.
    const bool is_any_name = scope.empty() && entry.find_first_not_of("*?.") == std::string_view::npos;
    const bool of_addresses = !is_any_name && is_meant_as_network(ireplace(ireplace(entry, "*", ""), "?", ""));
    if (!of_addresses) scopes_with_names_.emplace(scope);
    patterns_[key_of(of_addresses ? list_rows::address_patterns_key : list_rows::name_patterns_key, scope)] +=
        format("{}\n{}\n", canonical_entry(entry), row);
}

void ListBuilder::add_names_below(std::string_view name, int line, std::string_view value) {
    implied_rows_.add(key_of('.' + canonical_entry(name), ""), format("{} {}", line, value));
}

void ListBuilder::add_expression(std::string_view expression, int line, std::string_view value) {
    expressions_ += format("{}\n{} {}\n", expression, line, value);
    scopes_with_names_.emplace("");
}

void ListBuilder::note(ListNote note) {
    auto& count = note_counts_[note.is_misfit ? 1 : 0];
    if (++count < most_notes) {
        notes_.push_back(std::move(note));
    } else if (count == most_notes) {
        note.text += "; there are more such lines than are shown";
        notes_.push_back(std::move(note));
    }
}

void ListBuilder::settle_contradictions() {
    std::unordered_map<std::string_view, std::size_t> counting;
    counting.reserve(rows_.size());
    bool overruled = false;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
        auto& winner = counting.emplace(rows_.key(i), i).first->second;
        auto won = line_and_value(rows_.value(winner));
        auto lost = line_and_value(rows_.value(i));
        if (won.second == lost.second) continue;
        if (!preferred_value_.empty() && lost.second == preferred_value_) {
            std::swap(won, lost);
            winner = i;
            overruled = true;
        }
        const auto key = rows_.key(i);
        note({ListNote::Level::remark, lost.first,
              format("this line has no effect, because line {} says otherwise of {}; remove one of them", won.first,
                     excerpt(key.substr(key.find('\t') + 1)))});
    }
    if (!overruled) return;
    KeyValues kept;
    for (std::size_t i = 0; i < rows_.size(); ++i)
        if (counting.at(rows_.key(i)) == i) kept.add(rows_.key(i), rows_.value(i));
    rows_ = std::move(kept);
}

std::set<int, std::greater<>> ListBuilder::add_pieces_of_ranges() {
    // Of ranges that share a piece, the smallest comes first, and so counts.
    std::stable_sort(ranges_.begin(), ranges_.end(), [](const auto& left, const auto& right) {
        return size_of(left.addresses) < size_of(right.addresses);
    });
    std::set<int, std::greater<>> lengths;
    for (const auto& [addresses, scope, row] : ranges_) {
        const auto value = format("{}-{} {}", addresses.first.text(), addresses.last.text(), row);
        for (const auto& piece : networks_in(addresses)) {
            lengths.insert(piece.prefix_length);
            rows_.add(key_of(std::string(list_rows::range_piece_key) + piece.text(), scope), value);
        }
    }
    return lengths;
}

KeyValues ListBuilder::finish() {
    if (values_differ_) settle_contradictions();
    for (std::size_t i = 0; i < implied_rows_.size(); ++i)
        if (!preferred_value_.empty() && line_and_value(implied_rows_.value(i)).second == preferred_value_)
            rows_.add(implied_rows_.key(i), implied_rows_.value(i));
    for (std::size_t i = 0; i < implied_rows_.size(); ++i) rows_.add(implied_rows_.key(i), implied_rows_.value(i));
    for (const auto& [key, patterns] : patterns_) rows_.add(key, patterns);
    for (const auto& scope : scopes_with_names_) rows_.add(key_of(list_rows::has_names_key, scope), "");
    if (!expressions_.empty()) rows_.add(list_rows::expressions_key, expressions_);

    list_rows::Summary summary{.has_users = has_users_,
                               .has_expressions = !expressions_.empty(),
                               .admits_anyone = admits_anyone_,
                               .refuses_anyone = refuses_anyone_,
                               .has_values = values_differ_ || !first_value_.value_or("").empty(),
                               .prefix_lengths = as_bytes(prefix_lengths_),
                               .range_piece_lengths = as_bytes(add_pieces_of_ranges())};
    std::vector<ListNote> remarks;
    std::array<int, 2> warned{};
    for (const auto& note : notes_) {
        const bool at_each_call =
            note.level == ListNote::Level::warning && warned[note.is_misfit ? 1 : 0]++ < most_warnings_at_each_call;
        (at_each_call ? summary.warnings : remarks).push_back(note);
    }
    summary.has_remarks = !remarks.empty();
    if (summary.has_remarks) rows_.add(list_rows::remarks_key, list_rows::encode_notes(remarks));
    rows_.add(list_rows::summary_key, summary.encode());
    return std::move(rows_);
}

} // namespace wcsap
