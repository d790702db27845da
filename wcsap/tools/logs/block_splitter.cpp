#include "wcsap/tools/logs/block_splitter.h"

namespace wcsap::tools {
namespace {

constexpr std::size_t largest_block = std::size_t{4} << 20;

} // namespace

void BlockSplitter::feed(std::string_view bytes) {
    while (!bytes.empty()) {
        if (place_ == Place::between_blocks && !lines_.is_midway() && take_whole_block(bytes)) continue;
        const auto line = bytes.substr(0, std::min(bytes.find('\n'), bytes.size() - 1) + 1);
        lines_.feed(line);
        bytes.remove_prefix(line.size());
    }
}

/// Nearly every block lies in the bytes just as it was written, and need not be copied.
bool BlockSplitter::take_whole_block(std::string_view& bytes) {
    if (!bytes.starts_with("\ncall ")) return false;
    std::int64_t lines = 0;
    for (std::size_t start = 1, end = 0; (end = bytes.find('\n', start)) < longest_input_line; start = end + 1) {
        const std::string_view line(bytes.data() + start, end - start);
        if (line.empty() || line.back() == '\r' || (lines > 0 && line.starts_with("call "))) return false;
        ++lines;
        if (!line.starts_with("end ")) continue;
        if (!on_block_(bytes.substr(1, end))) on_damage_(line_number_ + 2);
        line_number_ += lines + 1;
        bytes.remove_prefix(end + 1);
        return true;
    }
    return false;
}

void BlockSplitter::add_line(std::string_view line) {
    ++line_number_;
    if (line.empty()) return;
    const bool begins = line.starts_with("call ");
    if (begins) end_block();
    if (place_ == Place::between_blocks) {
        first_line_ = line_number_;
        block_.clear();
        place_ = Place::in_block;
    }
    if (place_ == Place::in_block) {
        if ((block_.empty() && !begins) || block_.size() + line.size() > largest_block)
            give_up_block();
        else
            block_.append(line).push_back('\n');
    }
    if (!line.starts_with("end ")) return;
    if (place_ == Place::in_block && !on_block_(block_)) give_up_block();
    place_ = Place::between_blocks;
}

void BlockSplitter::finish() {
    lines_.finish();
    end_block();
}

void BlockSplitter::end_block() {
    if (place_ == Place::in_block) give_up_block();
    place_ = Place::between_blocks;
}

void BlockSplitter::give_up_block() {
    place_ = Place::in_damage;
    on_damage_(first_line_);
}

} // namespace wcsap::tools
