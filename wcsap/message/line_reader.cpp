#include "wcsap/message/line_reader.h"

#include <algorithm>
#include <span>

namespace wcsap {

std::string_view MessageLineReader::ahead(std::size_t least) {
    constexpr std::uint64_t window_size = 16384;
    if (std::min<std::uint64_t>(position_ + least, bytes_.size()) > window_start_ + window_.size()) {
        window_start_ = position_;
        window_.resize(std::min(window_size, bytes_.size() - position_));
        for (std::size_t filled = 0; filled < window_.size();)
            filled += bytes_.read_at(position_ + filled, std::span(window_).subspan(filled));
    }
    return std::string_view(window_).substr(position_ - window_start_);
}

MessageLineReader::Line MessageLineReader::read(std::size_t most) {
    line_.clear();
    bool is_cut = false;
    for (bool ended = false; !ended && !at_end();) {
        const auto next = ahead();
        const auto piece = next.substr(0, next.find('\n'));
        const auto kept = std::min(piece.size(), most - line_.size());
        line_.append(piece, 0, kept);
        is_cut = is_cut || piece.find_first_not_of(" \t\r", kept) != std::string_view::npos;
        ended = piece.size() < next.size();
        position_ += piece.size() + (ended ? 1 : 0);
    }
    if (line_.ends_with('\r')) line_.pop_back();
    return {line_, is_cut};
}

void MessageLineReader::skip_to_dashes() {
    constexpr std::string_view mark = "\n--";
    if (ahead(2).starts_with("--")) return;
    for (auto next = ahead(mark.size()); next.size() >= mark.size(); next = ahead(mark.size())) {
        const auto found = next.find(mark);
        position_ += found == std::string_view::npos ? next.size() - (mark.size() - 1) : found + 1;
        if (found != std::string_view::npos) return;
    }
    skip_to_end();
}

} // namespace wcsap
