#include "wcsap/message/message_bytes.h"

#include "wcsap/message/disk.h"

#include <algorithm>
#include <cerrno>
#include <unistd.h>

namespace wcsap {

std::size_t MessageBytes::read_at(std::uint64_t offset, std::span<char> room) const {
    if (offset >= size() || room.empty()) return 0;
    if (offset < text_.size()) return text_.copy(room.data(), room.size(), offset);
    const auto count = pread(file_->get(), room.data(), std::min(size() - offset, room.size()),
                             static_cast<off_t>(start_ + offset - text_.size()));
    if (count <= 0) throw DiskError("cannot read a message: " + (count == 0 ? "it is cut short" : error_text(errno)));
    return static_cast<std::size_t>(count);
}

bool MessageBytes::for_each_piece(const std::function<bool(std::string_view)>& take) const {
    constexpr std::uint64_t piece_size = 65536;
    std::string piece(std::min(size(), piece_size), '\0');
    for (std::uint64_t done = 0; done < size();) {
        const auto count = read_at(done, piece);
        if (!take({piece.data(), count})) return false;
        done += count;
    }
    return true;
}

std::string MessageBytes::read(std::size_t limit) const {
    std::string bytes;
    for_each_piece([&](std::string_view piece) { return bytes.append(piece, 0, limit - bytes.size()).size() < limit; });
    return bytes;
}

MessageBytes MessageBytes::with_headers(const std::string& lines) const {
    auto longer = *this;
    longer.text_.insert(0, lines);
    return longer;
}

MessageBytes MessageBytes::without_first(std::size_t count) const {
    auto shorter = *this;
    const auto from_file = count - std::min(count, text_.size());
    shorter.text_.erase(0, count);
    shorter.start_ += from_file;
    shorter.length_ -= from_file;
    return shorter;
}

} // namespace wcsap
