#include "filters/sapfilter/scanner.h"

#include "wcsap/config/address_syntax.h"
#include "wcsap/config/expression.h"
#include "wcsap/config/text_file.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap::rules {
namespace {

/// What other languages say, apart by blanks, and our word for it.
constexpr auto foreign_words = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"&& &", "and"},
    {"|| |", "or"},
    {"!", "not"},
    {"when where", "if"},
    {"is eq equals like", "="},
    {"ne isnt", "!="},
    {"contains match regex ~", "matches"},
    {"allow ok permit pass trust", "Accept"},
    {"block deny drop refuse discard", "Reject"},
    {"tempfail", "Defer"},
    {"hold", "Quarantine"},
});

std::string advice_for(std::string_view found, const std::vector<std::string_view>& words) {
    // A sign may touch what follows it.
    const auto word = lowercase(is_alphanumeric(found.front()) ? found : found.substr(0, found.find('%')));
    for (const auto& [foreign, ours] : foreign_words) {
        const auto known = tokens(foreign);
        if (std::find(known.begin(), known.end(), word) != known.end() &&
            std::find(words.begin(), words.end(), ours) != words.end())
            return format("; did you mean {}?", ours);
    }
    return is_alphanumeric(found.front()) ? suggest(found, words) : "";
}

} // namespace

std::size_t Scanner::mark() { return next_ = std::min(line_.find_first_not_of(" \t", next_), line_.size()); }

bool Scanner::at_end() { return mark() == line_.size() || line_[next_] == ';' || line_[next_] == '#'; }

bool Scanner::take_word(std::string_view word) {
    const auto rest = line_.substr(mark());
    if (!istarts_with(rest, word) || (rest.size() > word.size() && !contains(" \t(\"%;", rest.substr(word.size(), 1))))
        return false;
    next_ += word.size();
    return true;
}

bool Scanner::take_symbol(std::string_view symbol) {
    if (!line_.substr(mark()).starts_with(symbol)) return false;
    next_ += symbol.size();
    return true;
}

std::string_view Scanner::peek_token() {
    if (at_end()) return {};
    return line_.substr(next_, line_.find_first_of(" \t,();", next_) - next_);
}

std::string Scanner::take_value(std::string_view what) {
    const auto token = peek_token();
    if (token.empty()) fail_expected(what);
    if (token.starts_with("“") || token.starts_with("‘") || token.starts_with('\''))
        fail_at(next_, "use straight double quotes (\")");
    if (token.front() == '"') return take_quoted();
    next_ += token.size();
    return std::string(token);
}

std::string Scanner::take_entry(std::string_view what) {
    auto spaced = spaced_addresses_at(line_.substr(mark()));
    if (!spaced) return take_value(what);
    next_ += spaced->written_length;
    return std::move(spaced->text);
}

std::optional<std::string_view> Scanner::take_slashed() {
    const auto slashed = Expression::slashed_at(line_.substr(mark()));
    if (!slashed) return std::nullopt;
    next_ += slashed->written_length;
    return slashed->text;
}

std::string Scanner::take_quoted() {
    const auto start = next_++;
    std::string value;
    for (; next_ < line_.size() && line_[next_] != '"'; ++next_) {
        if (line_[next_] == '\\' && next_ + 1 < line_.size() && line_[++next_] != '"') value += '\\';
        value += line_[next_];
    }
    if (next_ == line_.size()) fail_at(start, "this quote is never closed");
    // As in "first last"@example.net.
    if (line_.substr(++next_).starts_with('@')) value += take_value("a domain");
    return value;
}

std::optional<std::string_view> Scanner::take_field_name() {
    const auto rest = line_.substr(mark());
    const auto close = rest.find_first_of("% \t", 1);
    if (!rest.starts_with('%') || close == std::string_view::npos || rest[close] != '%') return std::nullopt;
    next_ += close + 1;
    return rest.substr(1, close - 1);
}

std::string_view Scanner::take_prose() {
    auto prose = line_.substr(std::exchange(next_, line_.size()));
    // "ticket #12" is prose, so only a # that stands alone begins a comment.
    for (const auto* comment : {" ;", "\t;", " # ", "\t# "}) prose = prose.substr(0, prose.find(comment));
    return without_quotes(trim(prose));
}

void Scanner::fail_at(std::size_t offset, std::string_view why) const {
    const auto before = line_.substr(0, offset);
    const auto column = 1 + std::count_if(before.begin(), before.end(), [](char c) { return (c & 0xc0) != 0x80; });
    throw ConfigError(format("{}:{}: {}", place_, column, why));
}

void Scanner::fail_expected(std::string_view what, const std::vector<std::string_view>& words) {
    if (at_end()) fail_at(next_, format("expected {}, but the rule ends", what));
    const auto found = peek_token().empty() ? line_.substr(next_, 1) : peek_token();
    fail_at(next_, format("expected {}, not {}{}", what, excerpt(found), advice_for(found, words)));
}

} // namespace wcsap::rules
