#pragma once

#include "wcsap/tools/logs/input_file.h"

namespace wcsap::tools {

/// Finds the calls' blocks in one log's bytes. Damage costs the block that it touches, never the next.
class BlockSplitter {
public:
    /// Gets the lines from `call` to `end`, each with a line feed. Gives false if it finds them damaged.
    using Visitor = std::function<bool(std::string_view block)>;

    BlockSplitter(Visitor on_block, std::function<void(std::int64_t line)> on_damage)
        : on_block_(std::move(on_block)), on_damage_(std::move(on_damage)) {}
    BlockSplitter(const BlockSplitter&) = delete;
    BlockSplitter& operator=(const BlockSplitter&) = delete;

    void feed(std::string_view bytes);
    void finish();

private:
    enum class Place { between_blocks, in_block, in_damage };

    bool take_whole_block(std::string_view& bytes);
    void add_line(std::string_view line);
    void end_block();
    void give_up_block();

    Visitor on_block_;
    std::function<void(std::int64_t)> on_damage_;
    LineSplitter lines_{[this](std::string_view line) { add_line(line); }};
    Place place_ = Place::between_blocks;
    std::string block_;
    std::int64_t line_number_ = 0;
    std::int64_t first_line_ = 0;
};

} // namespace wcsap::tools
