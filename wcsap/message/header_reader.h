#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace wcsap {

/// A header field exactly as it came, with its folding but without its last line end.
struct RawField {
    std::string_view text;

    /// Empty if there is no colon. Blanks before the colon are no part of it (RFC 5322 4.5).
    [[nodiscard]] std::string_view name() const;
    /// All that follows the colon.
    [[nodiscard]] std::string_view value() const;
};

/// Finds the header's fields in a message that arrives in pieces, and keeps only one at a time.
class HeaderReader {
public:
    struct Place {
        std::uint64_t offset = 0;
        /// With the line end.
        std::uint64_t size = 0;
        /// Only the field's start is handed over.
        bool is_cut = false;
    };
    using Take = std::function<void(RawField, const Place&)>;

    HeaderReader(std::size_t longest_field, Take take) : longest_field_(longest_field), take_(std::move(take)) {}

    /// Gives the part of the piece that is body.
    std::string_view read(std::string_view piece);
    /// The message ends here, perhaps without a body.
    void finish();
    [[nodiscard]] bool has_ended() const { return has_ended_; }

private:
    void hand_over();

    std::size_t longest_field_;
    Take take_;
    std::string field_;
    Place place_;
    bool at_line_start_ = true;
    bool has_ended_ = false;
};

} // namespace wcsap
