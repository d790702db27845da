#include "wcsap/config/list.h"

#include "wcsap/config/address_syntax.h"
#include "wcsap/config/expression.h"
#include "wcsap/config/list_reader/reader.h"
#include "wcsap/config/list_rows.h"
#include "wcsap/core/enum_names.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <algorithm>
#include <cmath>
#include <mutex>

namespace wcsap {
namespace {

constexpr auto sought_names = enum_names<Sought>("address", "helo", "host", "client", "sender", "senderdomain",
                                                 "recipient", "recipientdomain", "word", "anything");

List::Match to_match(std::string_view entry, std::string_view row) {
    const auto [line, value] = list_rows::line_and_value(row);
    return {std::string(entry), line, std::string(value)};
}

Strings placed(const std::vector<ListNote>& notes, const std::string& path, List::Misfits misfits) {
    Strings texts;
    for (const auto& note : notes)
        if (!note.is_misfit || misfits == List::Misfits::told)
            texts.push_back(format("{}:{}: {}", path, note.line, note.text));
    return texts;
}

} // namespace

struct List::Contents {
    std::shared_ptr<const ListIndex> index;
    list_rows::Summary summary;
    /// Compiled by the first search that gets as far as them.
    std::vector<std::pair<Expression, Match>> expressions;
    std::mutex compiling;
};

List::List(ListBuilder builder) : List(ListIndex::in_memory(builder.finish())) {}

List::List(std::shared_ptr<const ListIndex> index) : contents_(std::make_shared<Contents>()) {
    contents_->summary = list_rows::Summary::decode(index->find(list_rows::summary_key).value_or(""));
    contents_->index = std::move(index);
}

List List::open(const std::string& path, const Format& kind, LoadContext& context) {
    return List(ListIndex::of_file(path, kind.name, context, [&] {
        ListBuilder builder;
        context.for_each_line(context.read_text(path, max_list_file_size), path,
                              [&](std::string_view line, int number) {
                                  if (line = without_comment(line); !line.empty())
                                      kind.read_line(line, number, builder);
                              });
        return builder.finish();
    }));
}

List List::open(const std::string& path, Sought sought, LoadContext& context) {
    const auto names = sought == Sought::client ? list_reader::Names::with_all_below : list_reader::names_in_file(path);
    const auto use = format("{}{}", sought_names.of(sought), names == list_reader::Names::exact ? "" : "trees");
    return List(ListIndex::of_file(path, use, context, [&] {
        ListBuilder builder;
        list_reader::read(context.read_text(path, max_list_file_size), path, sought, names, builder, context);
        return builder.finish();
    }));
}

List List::load(const std::string& path, const Format& kind, LoadContext& context) {
    auto list = open(path, kind, context);
    list.give_notes(path, context, Misfits::told);
    return list;
}

void List::give_notes(const std::string& path, LoadContext& context, Misfits misfits) const {
    for (auto& warning : placed(contents_->summary.warnings, path, misfits))
        if (std::find(context.warnings.begin(), context.warnings.end(), warning) == context.warnings.end())
            context.warnings.push_back(std::move(warning));
    if (!contents_->summary.has_remarks) return;
    context.reviews.emplace_back([index = contents_->index, path, misfits]() -> Strings {
        try {
            const auto row = index->find(list_rows::remarks_key).value_or("");
            return placed(list_rows::decode_notes(row, ListNote::Level::remark), path, misfits);
        } catch (const IndexDamaged& fault) {
            return {fault.what()};
        }
    });
}

std::optional<List::Match> List::find(const IpAddress& address, std::string_view scope) const {
    if (auto match = find_network(address, scope)) return match;
    const auto text = address.text();
    if (auto match = find_pattern(text, list_rows::key_of(list_rows::address_patterns_key, scope))) return match;
    if (auto match = find_pattern(text, list_rows::key_of(list_rows::name_patterns_key, scope))) return match;
    return find_expression(text);
}

/// The smallest network or range that holds the address.
std::optional<List::Match> List::find_network(const IpAddress& address, std::string_view scope) const {
    std::optional<Match> best;
    for (const unsigned char length : contents_->summary.prefix_lengths)
        if (!best && length <= address.bits())
            best = find_entry(IpNetwork::around(address, length).text(), scope, length + 1);
    double best_size = best ? std::exp2(address.bits() - (best->specificity - 1)) : HUGE_VAL;
    for (const unsigned char length : contents_->summary.range_piece_lengths) {
        if (length > address.bits()) continue;
        const auto piece = std::string(list_rows::range_piece_key) + IpNetwork::around(address, length).text();
        const auto row = contents_->index->find(list_rows::key_of(piece, scope));
        const auto text = row ? row->substr(0, row->find(' ')) : "";
        const auto range = row ? parse_addresses(text) : std::nullopt;
        if (!range || size_of(*range) >= best_size) continue;
        best_size = size_of(*range);
        best = to_match(text, row->substr(text.size() + 1));
        best->specificity = address.bits() - static_cast<int>(std::ceil(std::log2(best_size))) + 1;
    }
    return best;
}

std::optional<List::Match> List::find(std::string_view text, std::string_view scope) const {
    constexpr int above_any_suffix = 10'000;
    const auto whole = lowercase(text);
    // A name that imitates a network is not in that network.
    if (list_rows::is_meant_as_network(whole)) return std::nullopt;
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
    if (contents_->summary.has_users && at != std::string::npos)
        if (auto match = find_entry(std::string_view(whole).substr(0, at + 1), scope, 1)) return match;
    if (auto match = find_pattern(whole, list_rows::key_of(list_rows::name_patterns_key, scope))) return match;
    return find_expression(whole);
}

bool List::has_names(std::string_view scope) const {
    return contents_->index->find(list_rows::key_of(list_rows::has_names_key, scope)).has_value();
}

bool List::admits_anyone() const { return contents_->summary.admits_anyone; }

bool List::refuses_anyone() const { return contents_->summary.refuses_anyone; }

bool List::has_actions() const { return contents_->summary.has_values; }

std::optional<List::Match> List::find_entry(std::string_view entry, std::string_view scope, int specificity) const {
    const auto row = contains(entry, "\n") ? std::nullopt : contents_->index->find(list_rows::key_of(entry, scope));
    if (!row) return std::nullopt;
    auto match = to_match(entry, *row);
    match.specificity = specificity;
    return match;
}

std::optional<List::Match> List::find_pattern(std::string_view text, const std::string& key) const {
    const auto patterns = contents_->index->find(key);
    if (!patterns) return std::nullopt;
    const auto lines = split(*patterns, '\n');
    for (std::size_t i = 0; i + 1 < lines.size(); i += 2)
        if (wildcard_match(lines[i], text)) return to_match(lines[i], lines[i + 1]);
    return std::nullopt;
}

std::optional<List::Match> List::find_expression(std::string_view text) const {
    if (!contents_->summary.has_expressions) return std::nullopt;
    auto& expressions = contents_->expressions;
    if (const std::lock_guard lock(contents_->compiling); expressions.empty()) {
        const auto lines = split(contents_->index->find(list_rows::expressions_key).value_or(""), '\n');
        std::vector<std::pair<Expression, Match>> compiled;
        try {
            for (std::size_t i = 0; i + 1 < lines.size(); i += 2)
                compiled.emplace_back(Expression(lines[i]), to_match(format("/{}/", lines[i]), lines[i + 1]));
        } catch (const BadValue& fault) {
            throw IndexDamaged(format("a list's index holds a {}", fault.what()));
        }
        if (compiled.empty()) return std::nullopt;
        expressions = std::move(compiled);
    }
    for (const auto& [expression, match] : expressions)
        if (expression.is_found_in(text)) return match;
    return std::nullopt;
}

} // namespace wcsap
