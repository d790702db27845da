#include "wcsap/net/delivery/dot_stuffer.h"

#include <algorithm>

namespace wcsap {

void DotStuffer::append(std::string_view piece, std::string& wire) {
    while (!piece.empty()) {
        if (at_line_start_ && piece.front() == '.') wire += '.';
        const auto line = piece.substr(0, std::min(piece.find('\n'), piece.size() - 1) + 1);
        wire += line;
        at_line_start_ = line.back() == '\n';
        piece.remove_prefix(line.size());
    }
}

} // namespace wcsap
