#include "wcsap/dkim/canonical.h"

#include "wcsap/core/text.h"
#include "wcsap/message/field_scanner.h"

#include <utility>

namespace wcsap::dkim {
namespace {

constexpr std::size_t hashed_at_once = 4096;
constexpr std::string_view crlf = "\r\n";

std::size_t find_crlf(std::string_view text) {
    auto lf = text.find('\n', 1);
    while (lf != std::string_view::npos && text[lf - 1] != '\r') lf = text.find('\n', lf + 1);
    return lf == std::string_view::npos ? lf : lf - 1;
}

/// Whether the relaxed form changes a blank between the text's words.
bool has_loose_blanks(std::string_view text) {
    // Blocks of one size, without a branch: GCC vectorises no other loop at -O2.
    constexpr std::size_t block = 16;
    const char* const bytes = text.data();
    const auto is_loose = [&](std::size_t at) {
        const auto is = [&](std::size_t i, char c) { return static_cast<unsigned char>(bytes[i] == c); };
        return static_cast<unsigned char>(is(at, '\t') | (is(at, ' ') & is(at - 1, ' ')));
    };
    unsigned char found = 0;
    std::size_t at = 1;
    for (; at + block <= text.size(); at += block)
        for (std::size_t i = 0; i < block; ++i) found |= is_loose(at + i);
    for (; at < text.size(); ++at) found |= is_loose(at);
    return found != 0;
}

constexpr bool is_word_byte(char c) { return !is_blank(c); }

} // namespace

void append_canonical(std::string& text, RawField field, Form form) {
    if (form == Form::simple) {
        text += field.text;
        return;
    }
    for (const char c : field.name()) text += to_lower(c);
    text += ':';
    bool after_space = false;
    for (const char c : trim_folding_space(field.value())) {
        if (is_folding_space(c)) {
            after_space = true;
            continue;
        }
        if (std::exchange(after_space, false)) text += ' ';
        text += c;
    }
}

void BodyHasher::add(std::string_view piece) {
    if (piece.empty()) return;
    if (std::exchange(holds_cr_, false)) {
        if (piece.front() == '\n') {
            end_line();
            piece.remove_prefix(1);
        } else {
            add_text("\r");
        }
    }
    for (auto end = find_crlf(piece); end != std::string_view::npos; end = find_crlf(piece)) {
        add_text(piece.substr(0, end));
        end_line();
        piece.remove_prefix(end + crlf.size());
    }
    holds_cr_ = piece.ends_with('\r');
    add_text(piece.substr(0, piece.size() - (holds_cr_ ? 1 : 0)));
}

BodyHash BodyHasher::finish() {
    if (std::exchange(holds_cr_, false)) add_text("\r");
    flush();
    BodyHash result{.without_last_line_end = hash_.digest()};
    // An empty body is one line end in the simple form, and nothing in the relaxed (RFC 6376 3.4.3, 3.4.4).
    if (length_ > 0 || form_ == Form::simple) buffer(crlf);
    flush();
    result.whole = hash_.digest();
    result.length = length_;
    return result;
}

void BodyHasher::add_text(std::string_view text) {
    if (text.empty()) return;
    if (form_ == Form::simple) return emit(text);
    auto words = trim(text);
    holds_blank_ = holds_blank_ || is_blank(text.front());
    const bool is_loose = has_loose_blanks(words);
    while (!words.empty()) {
        const auto unchanged = is_loose ? words.substr(0, span_of<is_word_byte>(words)) : words;
        emit(unchanged);
        words = trim(words.substr(unchanged.size()));
        holds_blank_ = true;
    }
    holds_blank_ = is_blank(text.back());
}

void BodyHasher::end_line() {
    holds_blank_ = false;
    ++held_line_ends_;
}

void BodyHasher::emit(std::string_view text) {
    for (; held_line_ends_ > 0; --held_line_ends_) buffer(crlf);
    if (std::exchange(holds_blank_, false)) buffer(" ");
    buffer(text);
}

void BodyHasher::buffer(std::string_view bytes) {
    length_ += bytes.size();
    buffered_ += bytes;
    if (buffered_.size() >= hashed_at_once) flush();
}

void BodyHasher::flush() {
    hash_.add(buffered_);
    buffered_.clear();
}

} // namespace wcsap::dkim
