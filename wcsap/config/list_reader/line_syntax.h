#pragma once

#include "wcsap/config/list_entry.h"

/// The lines, words, cells and action words of a list file.
namespace wcsap::list_reader {

/// A line; or several, where a quoted cell or a Postfix action goes on in the next.
struct Record {
    std::string_view text;
    int line;
};

/// Walks through a file's records that are not blank. A copy looks ahead.
class Records {
public:
    explicit Records(std::string_view text) : rest_(text) {}
    std::optional<Record> next();

private:
    std::string_view rest_;
    int line_ = 0;
};

bool is_comment(std::string_view line);
/// On one line, without outer blanks and without a comment outside quotes, and with each range as one word.
std::string content_of(std::string_view record);
/// Splits at blanks, commas, semicolons and bars outside quotes.
Strings words_of(std::string_view text);
/// Splits as RFC 4180 does, and trims each cell. The delimiter ' ' stands for any blanks.
Strings cells_of(std::string_view text, char delimiter);
/// The tab, comma, semicolon or bar that parts this line's cells.
std::optional<char> delimiter_of(std::string_view text);

/// Whether a word can only have been meant as an entry, and not as prose.
bool looks_like_entry(Shape shape);
bool looks_like_entry(std::string_view word);

/// Whether at least half of the first lines have an action of Postfix's after their key.
bool is_postfix_table(Records records, std::size_t most_lines);
/// What the words after an entry say of it: an action of Postfix's access(5), or `allow`, `block` and the like.
LineAction action_in(std::string_view text);

} // namespace wcsap::list_reader
