#include "wcsap/tools/logs/input_file.h"

#include "wcsap/config/file.h"
#include "wcsap/core/handle.h"

#include <algorithm>
#include <cerrno>
#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

namespace wcsap::tools {

void LineSplitter::feed(std::string_view bytes) {
    while (!bytes.empty()) {
        const auto end = bytes.find('\n');
        const auto part = bytes.substr(0, std::min(end, longest_input_line - begun_.size()));
        if (end == std::string_view::npos) {
            begun_ += part;
            return;
        }
        give(begun_.empty() ? part : begun_.append(part));
        bytes.remove_prefix(end + 1);
    }
}

void LineSplitter::finish() {
    if (!begun_.empty()) give(begun_);
}

void LineSplitter::give(std::string_view line) {
    if (line.ends_with('\r')) line.remove_suffix(1);
    visit_(line);
    begun_.clear();
}

std::optional<std::string> read_input(const std::string& path,
                                      const std::function<bool(std::string_view, std::int64_t)>& take) {
    constexpr unsigned chunk_size = 1U << 16;
    const Handle<gzFile_s, gzclose> file(path == "-" ? gzdopen(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0), "r")
                                                     : gzopen(path.c_str(), "re"));
    if (!file) return error_text(errno);
    std::string chunk(chunk_size, '\0');
    for (int size = 0; (size = gzread(file.get(), chunk.data(), chunk_size)) > 0;)
        if (!take({chunk.data(), static_cast<std::size_t>(size)}, gzoffset(file.get()))) return std::nullopt;
    const int system_error = errno;
    int status = Z_OK;
    gzerror(file.get(), &status);
    if (status == Z_OK) return std::nullopt;
    if (status == Z_ERRNO) return error_text(system_error);
    return status == Z_BUF_ERROR ? "the gzip data is cut off" : "the gzip data is damaged";
}

} // namespace wcsap::tools
