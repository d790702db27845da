#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

namespace wcsap::tools {

/// Longer than any line that wcsap writes.
constexpr std::size_t longest_input_line = std::size_t{1} << 20;

/// Cuts bytes into lines. A longer line than longest_input_line loses its end, so memory stays bounded.
class LineSplitter {
public:
    /// Gets each line without its LF or CRLF.
    using Visitor = std::function<void(std::string_view line)>;

    explicit LineSplitter(Visitor visit) : visit_(std::move(visit)) {}

    void feed(std::string_view bytes);
    [[nodiscard]] bool is_midway() const { return !begun_.empty(); }
    /// For a last line that has no line feed.
    void finish();

private:
    void give(std::string_view line);

    Visitor visit_;
    std::string begun_;
};

/// Reads a plain or gzipped file, or stdin for "-". `take` also learns how many of the file's own bytes have been
/// read, and gives false to stop. Gives the cause if the file could not be read to its end.
std::optional<std::string> read_input(const std::string& path,
                                      const std::function<bool(std::string_view bytes, std::int64_t offset)>& take);

} // namespace wcsap::tools
