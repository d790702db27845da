#pragma once

#include "wcsap/core/text.h"

#include <algorithm>
#include <mutex>
#include <utility>

namespace wcsap {

/// A store's faults, each once, until a call takes them for its log.
class Warnings {
public:
    void add(std::string text) {
        constexpr std::size_t most = 16;
        const std::lock_guard lock(mutex_);
        if (texts_.size() < most && std::find(texts_.begin(), texts_.end(), text) == texts_.end())
            texts_.push_back(std::move(text));
    }

    Strings take() {
        const std::lock_guard lock(mutex_);
        return std::exchange(texts_, {});
    }

private:
    std::mutex mutex_;
    Strings texts_;
};

} // namespace wcsap
