#include "filters/message/content/content_rules.h"

#include "wcsap/config/text_file.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/message/mime_message.h"
#include "wcsap/message/word_splitter.h"

#include <algorithm>
#include <deque>

namespace wcsap {
namespace {

/// The words and "quoted phrases" before any comment.
std::vector<std::string_view> fields_of(std::string_view line) {
    for (const auto* mark : {"“", "”", "„"})
        if (contains(without_comment(line), mark)) throw BadValue("use straight quotes (\") around a phrase");
    std::vector<std::string_view> fields;
    for (line = trim(line); !line.empty() && line.front() != '#' && line.front() != ';'; line = trim(line)) {
        const bool quoted = line.front() == '"';
        const auto end = quoted ? line.find('"', 1) : std::min(line.find_first_of(" \t"), line.size());
        if (end == std::string_view::npos) throw BadValue("a quote is not closed");
        fields.push_back(quoted ? line.substr(1, end - 1) : line.substr(0, end));
        line.remove_prefix(quoted ? end + 1 : end);
    }
    return fields;
}

} // namespace

/// Notes which phrases occur, and remembers no more words than the longest has.
class ContentRules::Search {
public:
    explicit Search(const ContentRules& rules)
        : rules_(rules), found_(rules.phrases_.size()),
          splitter_([this](std::string word) { take_word(std::move(word)); }) {}

    void take(std::string_view piece) { splitter_.take(piece); }
    /// No phrase runs from one header or part into the next.
    void end_text() {
        splitter_.take("    ");
        recent_.clear();
    }
    [[nodiscard]] bool matches(const Rule& rule) const {
        const auto is_found = [&](std::size_t phrase) { return found_[phrase]; };
        return is_found(rule.phrases.front()) &&
               (rule.phrases.size() == 1 || std::any_of(rule.phrases.begin() + 1, rule.phrases.end(), is_found));
    }

private:
    void take_word(std::string word) {
        recent_.push_back(std::move(word));
        for (auto [entry, end] = rules_.by_last_word_.equal_range(recent_.back()); entry != end; ++entry) {
            const auto& phrase = rules_.phrases_[entry->second];
            if (phrase.size() <= recent_.size() && std::equal(phrase.rbegin(), phrase.rend(), recent_.rbegin()))
                found_[entry->second] = true;
        }
        if (recent_.size() >= rules_.longest_phrase_) recent_.pop_front();
    }

    const ContentRules& rules_;
    std::vector<bool> found_;
    std::deque<std::string> recent_;
    WordSplitter splitter_;
};

ContentRules ContentRules::parse(std::string_view text, const std::string& file) {
    ContentRules rules;
    for_each_line(text, file, [&](std::string_view line, int number) {
        const auto fields = fields_of(line);
        if (fields.empty()) return;
        Rule rule{.treatment = parse_treatment(fields[0]), .place = format("{}:{}", file, number)};
        if (fields.size() < 2) throw BadValue("expected a keyword after the action");
        rule.keyword = fields[1];
        for (std::size_t i = 1; i < fields.size(); ++i) rule.phrases.push_back(rules.add_phrase(fields[i]));
        for (std::size_t i = 1; i < fields.size(); ++i) rules.phrasing_.append(fields[i]) += '"';
        rules.phrasing_ += '\n';
        rules.rules_.push_back(std::move(rule));
    });
    return rules;
}

std::size_t ContentRules::add_phrase(std::string_view text) {
    Strings words;
    WordSplitter splitter([&](std::string word) { words.push_back(std::move(word)); });
    splitter.take(text);
    splitter.end_word();
    if (words.empty()) throw BadValue(excerpt(text) + " holds no letter or digit");
    for (auto [entry, end] = by_last_word_.equal_range(words.back()); entry != end; ++entry)
        if (phrases_[entry->second] == words) return entry->second;
    longest_phrase_ = std::max(longest_phrase_, words.size());
    by_last_word_.emplace(words.back(), phrases_.size());
    phrases_.push_back(std::move(words));
    return phrases_.size() - 1;
}

std::vector<std::size_t> ContentRules::matching(const MimeMessage& message) const {
    Search search(*this);
    for (const auto& header : message.headers()) {
        search.take(header.second);
        search.end_text();
    }
    const auto search_in = [&](const MimeLeaf& leaf, bool keep_markup) {
        leaf.read_text(
            [&](std::string_view piece) {
                search.take(piece);
                return true;
            },
            keep_markup);
        search.end_text();
    };
    for (const auto& leaf : message.leaves()) {
        if (leaf.type().starts_with("text/")) search_in(leaf, false);
        if (leaf.type() == "text/html") search_in(leaf, true); // For the addresses of its links.
    }
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < rules_.size(); ++i)
        if (search.matches(rules_[i])) found.push_back(i);
    return found;
}

} // namespace wcsap
