#include "wcsap/tools/logs/block_splitter.h"

#include "wcsap/log/log_format.h"

namespace wcsap::tools {
namespace {

constexpr std::size_t largest_block = std::size_t{4} << 20;

} // namespace

void BlockSplitter::add_line(std::string_view line) {
    ++line_number_;
    if (line.empty()) return;
    const bool begins = line.starts_with("call ");
    if (begins) finish();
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
    if (place_ == Place::in_block) {
        if (auto record = parse_block(block_))
            on_call_(*record);
        else
            give_up_block();
    }
    place_ = Place::between_blocks;
}

void BlockSplitter::finish() {
    if (place_ == Place::in_block) give_up_block();
    place_ = Place::between_blocks;
}

void BlockSplitter::give_up_block() {
    place_ = Place::in_damage;
    on_damage_(first_line_);
}

} // namespace wcsap::tools
