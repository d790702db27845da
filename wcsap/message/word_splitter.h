#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <unordered_map>

namespace wcsap {

/// Cuts UTF-8 text, piece by piece, into case-folded words: runs of letters and digits. Invisible characters do not
/// part a word. In scripts that are written without blanks, each character is a word.
class WordSplitter {
public:
    explicit WordSplitter(std::function<void(const std::string&)> take_word) : take_word_(std::move(take_word)) {}

    void take(std::string_view piece);
    void end_word();

private:
    void take_character(char32_t character, std::string_view bytes);

    std::function<void(const std::string&)> take_word_;
    std::string word_;
    bool is_ascii_word_ = true;
    /// Recent words beyond ASCII, whose folding is slow.
    std::unordered_map<std::string, std::string> folded_;
    /// The start of a character that the last piece cut.
    std::string carried_;
};

} // namespace wcsap
