#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace wcsap {

/// 0 to 63, or -1 for a character that is not in the alphabet.
int base64_value(char c);

/// Decodes as mail programs do, piece by piece: it passes over foreign characters, and goes on after padding.
class LenientBase64 {
public:
    void take(std::string_view text, std::string& bytes);
    /// Whether an encoder could have stopped here, with or without padding.
    [[nodiscard]] bool could_end() const { return count_ < 6 && (bits_ & ((1U << count_) - 1)) == 0; }

private:
    std::uint32_t bits_ = 0;
    unsigned count_ = 0;
};

} // namespace wcsap
