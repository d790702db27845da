#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace wcsap {

/// Tells UTF-8 from Windows-1252, piece by piece. The majority decides: a pair such as "ß”" in Windows-1252 is
/// UTF-8 by chance, and UTF-8 may have a footer that is not.
class CharsetGuess {
public:
    void take(std::string_view piece);
    [[nodiscard]] bool is_windows_1252() const;

private:
    /// What may be the start of a character that the last piece cut.
    std::string carried_;
    /// Characters of several bytes, and bytes that belong to none.
    std::int64_t well_formed_ = 0;
    std::int64_t stray_ = 0;
};

} // namespace wcsap
