#pragma once

#include "wcsap/tools/why/why.h"

#include <unordered_map>

namespace wcsap::tools {

/// Counts calls by their sender, in memory that does not grow with the logs.
class SenderTally {
public:
    void add(std::string_view from, WallTime time, std::string_view block);
    /// Those with the most calls first.
    void finish(Found& found, std::size_t most) const;

private:
    struct Sender {
        std::int64_t calls = 0;
        WallTime last_time{};
        std::string last_block{};
    };

    void forget_the_rarest();

    std::unordered_map<std::string, Sender> senders_;
    std::size_t bytes_ = 0;
    bool forgot_some_ = false;
};

} // namespace wcsap::tools
