#include "wcsap/message/header_reader.h"

#include "wcsap/core/text.h"

namespace wcsap {

std::string_view RawField::name() const {
    const auto colon = text.find(':');
    auto name = text.substr(0, colon == std::string_view::npos ? 0 : colon);
    while (!name.empty() && is_blank(name.back())) name.remove_suffix(1);
    return name;
}

std::string_view RawField::value() const { return text.substr(text.find(':') + 1); }

std::string_view HeaderReader::read(std::string_view piece) {
    while (!has_ended_ && !piece.empty()) {
        if (at_line_start_ && !is_blank(piece.front())) hand_over();
        const auto line = piece.substr(0, std::min(piece.find('\n'), piece.size() - 1) + 1);
        piece.remove_prefix(line.size());
        field_.append(line.substr(0, longest_field_ - field_.size()));
        place_.size += line.size();
        at_line_start_ = line.back() == '\n';
        has_ended_ = field_ == "\r\n" || field_ == "\n";
    }
    return piece;
}

void HeaderReader::finish() {
    if (!has_ended_) hand_over();
    has_ended_ = true;
}

void HeaderReader::hand_over() {
    if (field_.empty()) return;
    std::string_view text = field_;
    if (text.ends_with('\n')) text.remove_suffix(text.ends_with("\r\n") ? 2 : 1);
    place_.is_cut = place_.size > field_.size();
    take_({text}, place_);
    place_ = {.offset = place_.offset + place_.size};
    field_.clear();
}

} // namespace wcsap
