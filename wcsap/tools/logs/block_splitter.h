#pragma once

#include "wcsap/core/call_record.h"

#include <functional>

namespace wcsap::tools {

/// Finds the calls among one log's lines. Damage costs the block that it touches, never the next.
class BlockSplitter {
public:
    BlockSplitter(std::function<void(CallRecord&)> on_call, std::function<void(std::int64_t line)> on_damage)
        : on_call_(std::move(on_call)), on_damage_(std::move(on_damage)) {}

    void add_line(std::string_view line);
    void finish();

private:
    enum class Place { between_blocks, in_block, in_damage };

    void give_up_block();

    std::function<void(CallRecord&)> on_call_;
    std::function<void(std::int64_t)> on_damage_;
    Place place_ = Place::between_blocks;
    std::string block_;
    std::int64_t line_number_ = 0;
    std::int64_t first_line_ = 0;
};

} // namespace wcsap::tools
