#include "wcsap/net/stream.h"

#include <poll.h>

namespace wcsap {
namespace {

/// The largest TLS record, so that none is left half read where poll() cannot see it.
constexpr std::size_t chunk_size = 16384;

Stream::Progress progress_of(ssize_t result, short events) {
    if (result > 0) return {static_cast<std::size_t>(result)};
    return {0, result < 0 && (errno == EAGAIN || errno == EINTR) ? events : short{0}};
}

} // namespace

Stream::Progress Stream::Layer::receive(int socket, std::span<char> room) {
    return progress_of(recv(socket, room.data(), room.size(), 0), POLLIN);
}

Stream::Progress Stream::Layer::send(int socket, std::string_view bytes) {
    return progress_of(::send(socket, bytes.data(), bytes.size(), MSG_NOSIGNAL), POLLOUT);
}

LinkStatus Stream::read_line(std::string& line, std::size_t limit, Deadline deadline) {
    for (std::size_t searched = 0;;) {
        const auto bytes = buffered();
        const auto end = bytes.find('\n', searched);
        if (std::min(end, bytes.size()) > limit) return LinkStatus::too_long;
        if (end != std::string_view::npos) {
            line = bytes.substr(0, end > 0 && bytes[end - 1] == '\r' ? end - 1 : end);
            consume(end + 1);
            return LinkStatus::ok;
        }
        searched = bytes.size();
        if (const auto status = fill(deadline); status != LinkStatus::ok) return status;
    }
}

LinkStatus Stream::fill(Deadline deadline) {
    buffer_.erase(0, std::exchange(consumed_, 0));
    std::array<char, chunk_size> chunk;
    while (SteadyClock::now() < deadline) {
        const auto progress = layer_->receive(fd(), chunk);
        buffer_.append(chunk.data(), progress.moved);
        if (const auto status = await(progress, deadline); progress.moved > 0 || status != LinkStatus::ok)
            return status;
    }
    return LinkStatus::timeout;
}

LinkStatus Stream::write(std::string_view bytes, Deadline deadline) {
    while (!bytes.empty()) {
        const auto progress = layer_->send(fd(), bytes);
        bytes.remove_prefix(progress.moved);
        if (const auto status = await(progress, deadline); status != LinkStatus::ok) return status;
    }
    return LinkStatus::ok;
}

void Stream::change_layer(std::unique_ptr<Layer> layer) {
    buffer_.clear();
    consumed_ = 0;
    layer_ = std::move(layer);
}

LinkStatus Stream::await(Progress progress, Deadline deadline) const {
    if (progress.moved > 0) return LinkStatus::ok;
    if (progress.wait_for == 0) return LinkStatus::closed;
    return SteadyClock::now() < deadline && wait_until_ready(fd(), progress.wait_for, deadline) ? LinkStatus::ok
                                                                                                : LinkStatus::timeout;
}

} // namespace wcsap
