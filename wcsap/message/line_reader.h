#pragma once

#include "wcsap/message/message_bytes.h"

#include <cstdint>
#include <string>
#include <string_view>

namespace wcsap {

/// Goes through a message line by line, in memory that does not depend on the message.
class MessageLineReader {
public:
    struct Line {
        /// Without its line end. It lasts until the next line is read.
        std::string_view text;
        /// More than blanks was left off its end.
        bool is_cut = false;
    };

    /// `bytes` must outlive it.
    explicit MessageLineReader(const MessageBytes& bytes) : bytes_(bytes) {}

    [[nodiscard]] std::uint64_t position() const { return position_; }
    [[nodiscard]] bool at_end() const { return position_ >= bytes_.size(); }
    /// Keeps at most `most` bytes.
    Line read(std::size_t most);
    /// From the start of a line, on to the first line that starts with two dashes, or to the end.
    void skip_to_dashes();
    void skip_to_end() { position_ = bytes_.size(); }

private:
    /// Some of the bytes from the position on: at least `least`, if the message has that many left.
    std::string_view ahead(std::size_t least = 1);

    const MessageBytes& bytes_;
    std::uint64_t position_ = 0;
    std::string window_;
    std::uint64_t window_start_ = 0;
    std::string line_;
};

} // namespace wcsap
