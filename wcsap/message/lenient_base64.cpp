#include "wcsap/message/lenient_base64.h"

#include <array>

namespace wcsap {
namespace {

constexpr auto base64_values = [] {
    constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::array<std::int16_t, 256> values{};
    values.fill(-1);
    for (std::size_t i = 0; i < alphabet.size(); ++i)
        values[static_cast<unsigned char>(alphabet[i])] = static_cast<std::int16_t>(i);
    return values;
}();

} // namespace

int base64_value(char c) { return base64_values[static_cast<unsigned char>(c)]; }

void LenientBase64::take(std::string_view text, std::string& bytes) {
    for (const char c : text) {
        if (const int value = base64_value(c); value >= 0) {
            bits_ = bits_ << 6U | static_cast<unsigned>(value);
            if (count_ += 6; count_ >= 8) bytes += static_cast<char>(bits_ >> (count_ -= 8));
        } else if (c == '=') {
            count_ = 0;
        }
    }
}

} // namespace wcsap
