#pragma once

#include "wcsap/config/file.h"
#include "wcsap/engine/runtime.h"

#include <functional>
#include <thread>
#include <vector>

namespace wcsap {

/// Work that the daemon does again and again, each piece on a thread of its own.
class Chores {
public:
    Chores();
    Chores(const Chores&) = delete;
    Chores& operator=(const Chores&) = delete;
    /// Waits for those that are under way.
    ~Chores();

    /// Now, and after each pause. What it throws becomes a warning.
    void repeat(Runtime& runtime, Millis pause, std::function<void()> chore);

private:
    FileDescriptor stop_signal_;
    std::vector<std::thread> threads_;
};

} // namespace wcsap
