#include "wcsap/message/text_decoder.h"

#include "wcsap/core/text.h"
#include "wcsap/message/charset_guess.h"
#include "wcsap/message/charset_labels.h"
#include "wcsap/message/iconv_decoder.h"
#include "wcsap/message/japanese_decoder.h"
#include "wcsap/message/lenient_base64.h"
#include "wcsap/message/unicode.h"

#include <algorithm>
#include <cstdint>
#include <utility>

namespace wcsap {
namespace {

class Utf8Decoder final : public TextDecoder {
public:
    void take(std::string_view bytes, std::string& text) override { text += bytes; }
};

class Windows1252Decoder final : public TextDecoder {
public:
    void take(std::string_view bytes, std::string& text) override {
        for (const char c : bytes) {
            if (is_high_byte(c))
                text += to_utf8(from_windows_1252(static_cast<unsigned char>(c)));
            else
                text += c;
        }
    }
};

/// RFC 2152. iconv's refuses characters that senders leave bare, such as ~, and does not recover from a fault.
class Utf7Decoder final : public TextDecoder {
public:
    void take(std::string_view bytes, std::string& text) override {
        for (const char c : bytes) {
            if (const int value = base64_value(c); state_ != State::bare && value >= 0) {
                state_ = State::encoded;
                bits_ = bits_ << 6U | static_cast<unsigned>(value);
                if (count_ += 6; count_ >= 16) put(static_cast<char16_t>(bits_ >> (count_ -= 16)), text);
                continue;
            }
            const auto before = std::exchange(state_, c == '+' ? State::opened : State::bare);
            count_ = 0;
            if (before == State::opened) text += '+';
            if (c != '+' && (c != '-' || before == State::bare)) text += c;
        }
    }

private:
    enum class State { bare, opened, encoded };

    void put(char32_t unit, std::string& text) {
        const auto high = std::exchange(high_surrogate_, 0);
        if (unit < 0xD800 || unit > 0xDFFF)
            text += to_utf8(unit);
        else if (unit < 0xDC00)
            high_surrogate_ = unit;
        else if (high != 0)
            text += to_utf8(0x10000 + ((high - 0xD800) << 10U) + (unit - 0xDC00));
    }

    State state_ = State::bare;
    std::uint32_t bits_ = 0;
    unsigned count_ = 0;
    char32_t high_surrogate_ = 0;
};

/// For labels that browsers do not know, such as cp850. A slash would begin options for iconv.
std::unique_ptr<TextDecoder> decoder_of_rare_label(std::string_view label) {
    const auto is_plain = [](char c) { return is_alphanumeric(c) || c == '-' || c == '_'; };
    if (label.empty() || !is_alphanumeric(label.front()) || !std::all_of(label.begin(), label.end(), is_plain))
        return nullptr;
    return IconvDecoder::open(ireplace(label, "windows-", "CP"));
}

} // namespace

std::unique_ptr<TextDecoder> TextDecoder::of_guess(bool is_windows_1252) {
    if (is_windows_1252) return std::make_unique<Windows1252Decoder>();
    return std::make_unique<Utf8Decoder>();
}

std::unique_ptr<TextDecoder> TextDecoder::of_label(std::string_view label, std::string_view start) {
    if (start.starts_with("\xEF\xBB\xBF")) return of_guess(false);
    label = trim(label);
    const auto charset = charset_of_label(label);
    // Not against another label: two bytes would hide a text from us that many programs still show.
    if ((label.empty() || charset.value_or("").starts_with("UTF-16")) &&
        (start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF")))
        return IconvDecoder::open("UTF-16");
    if (!charset) return decoder_of_rare_label(label);
    if (iequals(label, "us-ascii")) return nullptr;
    if (charset == "UTF-8" || charset == "CP1252") return of_guess(charset == "CP1252");
    if (charset == "UTF-7") return std::make_unique<Utf7Decoder>();
    if (charset == "EUC-JP") return make_euc_jp_decoder();
    if (charset == "ISO-2022-JP") return make_iso_2022_jp_decoder();
    // Microsoft's forms add the euro sign, among others.
    return IconvDecoder::open(std::string(*charset), charset == "GB18030"      ? "CP936"
                                                     : charset == "BIG5-HKSCS" ? "CP950"
                                                                               : nullptr);
}

std::string decode_labelled(std::string_view bytes, std::string_view label) {
    if (label.empty() && is_ascii(bytes)) return std::string(bytes);
    auto decoder = TextDecoder::of_label(label, bytes);
    if (!decoder) {
        CharsetGuess guess;
        guess.take(bytes);
        decoder = TextDecoder::of_guess(guess.is_windows_1252());
    }
    std::string text;
    decoder->take(bytes, text);
    decoder->finish(text);
    return text;
}

} // namespace wcsap
