#include "wcsap/tools/report/figures.h"

#include "wcsap/core/format.h"
#include "wcsap/core/words.h"

#include <algorithm>

// A row is a kind, a name and numbers. A ranking's row gives the size of the rows that follow it: a count and a name
// each, the most frequent first.
namespace wcsap::tools {
namespace {

using Numbers = std::vector<std::int64_t>;

Numbers numbers_of(const Totals& totals) {
    return {totals.accepted, totals.rejected, totals.deferred, totals.quarantined};
}

Totals totals_of(const Numbers& numbers) { return {numbers.at(0), numbers.at(1), numbers.at(2), numbers.at(3)}; }

void append_row(std::string& text, std::string_view kind, std::string_view name, const Numbers& numbers) {
    append_word(text += kind, name);
    for (const auto number : numbers) text.append(" ").append(std::to_string(number));
    text += '\n';
}

std::string_view take_row(std::string_view& text) {
    const auto row = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), row.size() + 1));
    return row;
}

void absorb_ranking(TopCounter& ranking, std::string_view rows, bool is_last) {
    const bool was_empty = ranking.empty();
    std::string name;
    for (std::size_t rank = 0; !rows.empty(); ++rank) {
        // Only a name that has been counted already could still rise into view.
        const bool is_far_down = is_last && rank >= Figures::most_ranked;
        if (is_far_down && was_empty) return;
        const auto row = take_row(rows);
        const auto blank = row.find(' ');
        name = row.substr(blank + 1);
        if (name.starts_with('"')) name = parse_words(name).value_or(Strings{""}).front();
        if (!is_far_down || ranking.has(name)) ranking.add(name, parse_integer(row.substr(0, blank)).value_or(0));
    }
}

void absorb_list(Figures::List& list, const std::string& health, const Numbers& numbers) {
    list.asked += numbers.at(1);
    list.hits += numbers.at(2);
    list.failures += numbers.at(3);
    if (const WallTime as_of{Millis(numbers.at(4))}; as_of > list.health_as_of) {
        list.health = health;
        list.health_as_of = as_of;
    }
    list.times.absorb(std::span(numbers).subspan(5));
}

} // namespace

std::string Figures::encode() const {
    std::string text;
    append_row(text, "period", "", {first.time_since_epoch().count(), last.time_since_epoch().count()});
    append_row(text, "times", "", times.numbers());
    append_row(text, "damaged", "", {log.damaged});
    for (const auto& place : log.damaged_places) append_row(text, "place", place, {});
    for (const auto& [date, totals] : days) append_row(text, "day", date, numbers_of(totals));
    for (const auto& [name, count] : counts) append_row(text, "count", name, {count});
    for (const auto& [name, test] : tests) {
        append_row(text, "decided", name, numbers_of(test.decided));
        append_row(text, "test-times", name, test.times.numbers());
    }
    for (const auto& [index, list] : lists) {
        auto numbers = list.times.numbers();
        numbers.insert(numbers.begin(),
                       {index, list.asked, list.hits, list.failures, list.health_as_of.time_since_epoch().count()});
        append_row(text, "list", list.health, numbers);
    }
    for (const auto& [name, ranking] : rankings) {
        std::string rows;
        for (const auto& ranked : ranking.top(SIZE_MAX))
            append_row(rows, std::to_string(ranked.calls), ranked.name, {});
        append_row(text, "ranking", name, {std::ssize(rows)});
        text += rows;
    }
    return text;
}

void Figures::absorb(std::string_view encoded, bool is_last) {
    while (!encoded.empty()) {
        const auto words = parse_words(take_row(encoded)).value();
        const auto& kind = words.at(0);
        const auto& name = words.at(1);
        Numbers numbers(words.size() - 2);
        std::transform(words.begin() + 2, words.end(), numbers.begin(),
                       [](const auto& word) { return parse_integer(word).value(); });
        if (kind == "period") {
            first = std::min(first, WallTime(Millis(numbers.at(0))));
            last = std::max(last, WallTime(Millis(numbers.at(1))));
        } else if (kind == "ranking") {
            const auto rows = encoded.substr(0, static_cast<std::size_t>(numbers.at(0)));
            absorb_ranking(rankings[name], rows, is_last);
            encoded.remove_prefix(rows.size());
        }
        if (kind == "times") times.absorb(numbers);
        if (kind == "damaged") log.damaged += numbers.at(0);
        if (kind == "place" && log.damaged_places.size() < LogSummary::most_places) log.damaged_places.push_back(name);
        if (kind == "day") days[name] += totals_of(numbers);
        if (kind == "count") counts[name] += numbers.at(0);
        if (kind == "decided") tests[name].decided += totals_of(numbers);
        if (kind == "test-times") tests[name].times.absorb(numbers);
        if (kind == "list") absorb_list(lists[numbers.at(0)], name, numbers);
    }
}

} // namespace wcsap::tools
