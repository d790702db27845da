#pragma once

#include "wcsap/config/file.h"

#include <functional>
#include <memory>
#include <span>

namespace wcsap {

/// A message with CRLF line ends and no dot-stuffing: some text, then a stretch of an open file. Either may be empty.
class MessageBytes {
public:
    MessageBytes() = default;
    explicit MessageBytes(std::string text) : text_(std::move(text)) {}
    MessageBytes(std::shared_ptr<const FileDescriptor> file, std::uint64_t start, std::uint64_t length)
        : file_(std::move(file)), start_(start), length_(length) {}

    [[nodiscard]] std::uint64_t size() const { return text_.size() + length_; }
    /// Hands over one piece after another until `take` says false, and then gives false. Throws DiskError.
    bool for_each_piece(const std::function<bool(std::string_view)>& take) const; // NOLINT(modernize-use-nodiscard)
    /// Fills the start of `room`, and gives the count: 0 only at the end. Throws DiskError.
    [[nodiscard]] std::size_t read_at(std::uint64_t offset, std::span<char> room) const;
    /// The first `limit` bytes.
    [[nodiscard]] std::string read(std::size_t limit) const;
    /// The same message with these header lines in front.
    [[nodiscard]] MessageBytes with_headers(const std::string& lines) const;
    /// `count` is at most size().
    [[nodiscard]] MessageBytes without_first(std::size_t count) const;

private:
    std::string text_;
    std::shared_ptr<const FileDescriptor> file_;
    std::uint64_t start_ = 0;
    std::uint64_t length_ = 0;
};

} // namespace wcsap
