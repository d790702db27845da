#include "filters/message/content/content_rules.h"

#include "wcsap/config/text_file.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/message/mime_message.h"
#include "wcsap/message/word_splitter.h"

#include <algorithm>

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
    rules.index_.link();
    return rules;
}

PhraseIndex::Phrase ContentRules::add_phrase(std::string_view text) {
    Strings words;
    WordSplitter splitter([&](const std::string& word) { words.push_back(word); });
    splitter.take(text);
    splitter.end_word();
    if (words.empty()) throw BadValue(excerpt(text) + " holds no letter or digit");
    return index_.add(words);
}

std::vector<std::size_t> ContentRules::matching(const MimeMessage& message) const {
    PhraseIndex::Search search(index_);
    WordSplitter splitter([&](const std::string& word) { search.take(word); });
    // No phrase runs from one header or part into the next. The blanks also end a character that was cut.
    const auto end_text = [&] {
        splitter.take("    ");
        search.interrupt();
    };
    for (const auto& header : message.headers()) {
        splitter.take(header.second);
        end_text();
    }
    const auto search_in = [&](const MimeLeaf& leaf, bool keep_markup) {
        leaf.read_text(
            [&](std::string_view piece) {
                splitter.take(piece);
                return true;
            },
            keep_markup);
        end_text();
    };
    for (const auto& leaf : message.leaves()) {
        if (leaf.type().starts_with("text/")) search_in(leaf, false);
        if (leaf.type() == "text/html") search_in(leaf, true); // For the addresses of its links.
    }
    const auto occurs = [&](auto phrase) { return search.has_found(phrase); };
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < rules_.size(); ++i)
        if (const auto& phrases = rules_[i].phrases;
            occurs(phrases.front()) && (phrases.size() == 1 || std::any_of(phrases.begin() + 1, phrases.end(), occurs)))
            found.push_back(i);
    return found;
}

} // namespace wcsap
