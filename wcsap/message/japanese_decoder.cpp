#include "wcsap/message/japanese_decoder.h"

#include "wcsap/core/text.h"
#include "wcsap/message/iconv_decoder.h"

#include <utility>

namespace wcsap {
namespace {

constexpr char katakana_mark = '\x8E';
constexpr char supplement_mark = '\x8F';

/// Rewrites each character as Shift_JIS, but for those of the supplement, JIS X 0212, which only EUC-JP has.
class EucJpDecoder final : public TextDecoder {
public:
    [[nodiscard]] bool works() const { return shift_jis_ && supplement_; }

    void take(std::string_view bytes, std::string& text) override {
        for (const char c : bytes) {
            if (!is_high_byte(c)) {
                finish(text);
                text += c;
            } else if (character_ += c; character_.size() == (character_.front() == supplement_mark ? 3U : 2U)) {
                put(std::exchange(character_, {}), text);
            }
        }
    }
    void finish(std::string& text) override {
        if (!character_.empty()) text += replacement_character;
        character_.clear();
    }

private:
    void put(const std::string& character, std::string& text) {
        auto& decoder = character.front() == supplement_mark ? *supplement_ : *shift_jis_;
        decoder.take(character.front() == supplement_mark ? character
                     : character.front() == katakana_mark ? character.substr(1)
                                                          : as_shift_jis(character),
                     text);
        decoder.finish(text);
    }
    /// JIS X 0208 has 94 cells in a row, and Shift_JIS 188 second bytes for each first one.
    static std::string as_shift_jis(const std::string& pair) {
        const int row = static_cast<unsigned char>(pair[0]) - 0xA1;
        const int cell = static_cast<unsigned char>(pair[1]) - 0xA1;
        if (row < 0 || row >= 94 || cell < 0 || cell >= 94) return "\xFF";
        const int first = row / 2;
        const int second = row % 2 * 94 + cell;
        return {static_cast<char>(first + (first < 0x1F ? 0x81 : 0xC1)),
                static_cast<char>(second + (second < 0x3F ? 0x40 : 0x41))};
    }

    std::unique_ptr<TextDecoder> shift_jis_ = IconvDecoder::open("CP932");
    std::unique_ptr<TextDecoder> supplement_ = IconvDecoder::open("EUC-JP");
    std::string character_;
};

/// RFC 1468. It is EUC-JP without the high bits, and with escape sequences to say which table is meant.
class Iso2022JpDecoder final : public TextDecoder {
public:
    [[nodiscard]] bool works() const { return euc_.works(); }

    void take(std::string_view bytes, std::string& text) override {
        std::string euc;
        for (const char c : bytes) {
            if (c == '\x1B') {
                escape_ = c;
            } else if (!escape_.empty()) {
                if (escape_ += c; (c != '$' && c != '(') || escape_.size() > 3) choose_table();
            } else if (c <= ' ' || c > '~' || table_ == Table::ascii) {
                if (c == '\n') table_ = Table::ascii;
                euc += c;
                in_pair_ = false;
            } else {
                if (table_ == Table::katakana) euc += katakana_mark;
                if (table_ == Table::supplement && !in_pair_) euc += supplement_mark;
                euc += static_cast<char>(c + 0x80);
                in_pair_ = !in_pair_;
            }
        }
        euc_.take(euc, text);
    }
    void finish(std::string& text) override { euc_.finish(text); }

private:
    enum class Table { ascii, katakana, main, supplement };

    void choose_table() {
        const auto name = std::exchange(escape_, {}).substr(1);
        table_ = name == "$(D"           ? Table::supplement
                 : name.starts_with('$') ? Table::main
                 : name == "(I"          ? Table::katakana
                                         : Table::ascii;
        in_pair_ = false;
    }

    EucJpDecoder euc_;
    Table table_ = Table::ascii;
    std::string escape_;
    bool in_pair_ = false;
};

template <class Decoder> std::unique_ptr<TextDecoder> if_it_works() {
    auto decoder = std::make_unique<Decoder>();
    return decoder->works() ? std::move(decoder) : nullptr;
}

} // namespace

std::unique_ptr<TextDecoder> make_euc_jp_decoder() { return if_it_works<EucJpDecoder>(); }

std::unique_ptr<TextDecoder> make_iso_2022_jp_decoder() { return if_it_works<Iso2022JpDecoder>(); }

} // namespace wcsap
