#pragma once

#include "wcsap/core/call_record.h"

#include <map>
#include <mutex>

namespace wcsap {

/// A running process's counts, safe across threads.
class Metrics {
public:
    void count_call(const CallRecord& record);
    /// For a verdict that is no call of its own, such as on a message: only whether SoftReject changed it.
    void count_softening(const CallRecord& record);
    /// `series` is a name with its labels, such as `wcsap_reloads_total{result="ok"}`. Counters end in _total.
    /// It must come from a fixed set, never from a client.
    void add(const std::string& series, std::int64_t amount = 1);
    /// Prometheus's text format 0.0.4.
    [[nodiscard]] std::string exposition() const;

private:
    static constexpr std::array<Micros, 10> bucket_limits{250us, 1ms, 5ms, 25ms, 100ms, 250ms, 1s, 2500ms, 10s, 30s};

    mutable std::mutex mutex_;
    std::map<std::string, std::int64_t> series_;
    std::array<std::int64_t, bucket_limits.size()> calls_within_{};
    std::int64_t calls_ = 0;
    Micros total_time_{};
};

} // namespace wcsap
