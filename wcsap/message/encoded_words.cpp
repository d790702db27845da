#include "wcsap/message/encoded_words.h"

#include "wcsap/core/text.h"
#include "wcsap/message/charset_labels.h"
#include "wcsap/message/lenient_base64.h"
#include "wcsap/message/text_decoder.h"

#include <algorithm>
#include <charconv>
#include <optional>
#include <vector>

namespace wcsap {
namespace {

struct EncodedWord {
    std::string_view label;
    bool is_base64 = false;
    std::string_view payload;
    std::size_t length = 0;
};

/// `text` starts with "=?", and has a "?=" somewhere.
std::optional<EncodedWord> encoded_word_at(std::string_view text) {
    const auto label_end = text.find('?', 2);
    if (label_end == std::string_view::npos || label_end + 2 >= text.size() || text[label_end + 2] != '?')
        return std::nullopt;
    const char encoding = to_upper(text[label_end + 1]);
    if (encoding != 'B' && encoding != 'Q') return std::nullopt;
    const auto start = label_end + 3;
    const auto end = text.find("?=", start);
    if (end == std::string_view::npos) return std::nullopt;
    // RFC 2231 5: a language may follow a star.
    const auto label = text.substr(2, label_end - 2);
    return EncodedWord{label.substr(0, label.find('*')), encoding == 'B', text.substr(start, end - start), end + 2};
}

/// Neighbouring words in one character set. They are decoded together, since senders cut characters in two.
class WordRun {
public:
    [[nodiscard]] bool is_empty() const { return words_.empty(); }

    void add(const EncodedWord& word, std::string& text) {
        // In UTF-7 and UTF-16, each word starts afresh.
        const auto charset = charset_of_label(word.label).value_or("");
        if (!is_empty() &&
            (!iequals(word.label, words_.back().label) || charset == "UTF-7" || charset.starts_with("UTF-16")))
            end(text);
        words_.push_back(word);
    }

    void end(std::string& text) {
        if (is_empty()) return;
        const bool is_one_stream = std::any_of(words_.begin(), words_.end(), is_cut_base64);
        std::string bytes;
        LenientBase64 base64;
        for (const auto& word : words_) {
            if (!is_one_stream) base64 = {};
            if (word.is_base64)
                base64.take(word.payload, bytes);
            else
                bytes += decode_hex_escapes(ireplace(word.payload, "_", " "), '=');
        }
        text += decode_labelled(bytes, words_.front().label);
        words_.clear();
    }

private:
    /// Some senders encode first and cut afterwards. Others only leave out the padding.
    static bool is_cut_base64(const EncodedWord& word) {
        if (!word.is_base64) return false;
        LenientBase64 base64;
        std::string unused;
        base64.take(word.payload, unused);
        return !base64.could_end();
    }

    std::vector<EncodedWord> words_;
};

} // namespace

std::string decode_hex_escapes(std::string_view text, char mark) {
    std::string bytes;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const auto digits = text.substr(at + 1, 2);
        unsigned char byte = 0;
        const bool is_escape = text[at] == mark && digits.size() == 2 &&
                               std::from_chars(digits.data(), digits.data() + 2, byte, 16).ptr == digits.data() + 2;
        bytes += is_escape ? static_cast<char>(byte) : text[at];
        if (is_escape) at += 2;
    }
    return bytes;
}

std::string decode_header_text(std::string_view text) {
    std::string decoded;
    WordRun run;
    std::size_t done = 0;
    // Nothing beyond the last word's end is searched, or many beginnings would take quadratic time.
    const auto last_end = text.rfind("?=");
    const auto searched = text.substr(0, last_end == std::string_view::npos ? 0 : last_end + 2);
    for (auto at = searched.find("=?"); at != std::string_view::npos;
         at = searched.find("=?", std::max(at + 1, done))) {
        const auto word = encoded_word_at(searched.substr(at));
        if (!word) continue;
        // RFC 2047 6.2: blanks between two words are not shown.
        if (const auto between = text.substr(done, at - done); run.is_empty() || !trim(between).empty()) {
            run.end(decoded);
            decoded += decode_labelled(between, "");
        }
        run.add(*word, decoded);
        done = at + word->length;
    }
    run.end(decoded);
    return decoded + decode_labelled(text.substr(done), "");
}

} // namespace wcsap
