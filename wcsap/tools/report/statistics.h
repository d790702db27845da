#pragma once

#include "wcsap/tools/report/report.h"

#include <span>
#include <unordered_map>

/// Summaries whose memory does not grow with the number of calls.
namespace wcsap::tools {

class LatencyHistogram {
public:
    void add(Micros sample);
    [[nodiscard]] Latency summary() const;
    /// The greatest sample, then each bucket in use and its count.
    [[nodiscard]] std::vector<std::int64_t> numbers() const;
    /// Adds the samples of another histogram's numbers().
    void absorb(std::span<const std::int64_t> numbers);

private:
    [[nodiscard]] Micros percentile(int percent) const;

    /// 64 for each power of two.
    std::vector<std::int64_t> buckets_;
    std::int64_t samples_ = 0;
    Micros max_{};
};

/// Counts names. When it is full, it forgets the rarer half.
class TopCounter {
public:
    explicit TopCounter(std::size_t capacity = 50'000) : capacity_(capacity) {}

    void add(const std::string& name, std::int64_t times = 1);
    [[nodiscard]] bool empty() const { return counts_.empty(); }
    [[nodiscard]] bool has(const std::string& name) const { return counts_.contains(name); }
    /// The most frequent first; equals by name.
    [[nodiscard]] std::vector<Ranked> top(std::size_t count) const;

private:
    std::size_t capacity_;
    std::unordered_map<std::string, std::int64_t> counts_;
};

} // namespace wcsap::tools
