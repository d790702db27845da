#include "wcsap/tools/report/statistics.h"

#include <algorithm>
#include <bit>

namespace wcsap::tools {
namespace {

constexpr int precision_bits = 6;

/// A number's leading seven bits, and how many were dropped.
std::size_t bucket_of(std::uint64_t value) {
    const auto dropped = std::max(static_cast<int>(std::bit_width(value)) - precision_bits - 1, 0);
    return (static_cast<std::size_t>(dropped) << precision_bits) + (value >> dropped);
}

Micros middle_of(std::size_t bucket) {
    const auto dropped = std::max<std::size_t>(bucket >> precision_bits, 1) - 1;
    return Micros(((bucket - (dropped << precision_bits)) << dropped) + (std::size_t{1} << dropped) / 2);
}

} // namespace

void LatencyHistogram::add(Micros sample) {
    sample = std::max(sample, 0us);
    const auto bucket = bucket_of(static_cast<std::uint64_t>(sample.count()));
    if (bucket >= buckets_.size()) buckets_.resize(bucket + 1);
    ++buckets_[bucket];
    ++samples_;
    max_ = std::max(max_, sample);
}

Latency LatencyHistogram::summary() const { return {samples_, percentile(50), percentile(90), percentile(99), max_}; }

Micros LatencyHistogram::percentile(int percent) const {
    std::int64_t seen = 0;
    for (std::size_t bucket = 0; bucket < buckets_.size(); ++bucket) {
        seen += buckets_[bucket];
        if (seen * 100 >= samples_ * percent) return std::min(middle_of(bucket), max_);
    }
    return max_;
}

std::vector<std::int64_t> LatencyHistogram::numbers() const {
    std::vector<std::int64_t> numbers{max_.count()};
    for (std::size_t bucket = 0; bucket < buckets_.size(); ++bucket)
        if (buckets_[bucket] > 0) numbers.insert(numbers.end(), {static_cast<std::int64_t>(bucket), buckets_[bucket]});
    return numbers;
}

void LatencyHistogram::absorb(std::span<const std::int64_t> numbers) {
    if (!numbers.empty()) max_ = std::max(max_, Micros(numbers.front()));
    for (std::size_t i = 1; i + 1 < numbers.size(); i += 2) {
        const auto bucket = std::min(static_cast<std::size_t>(numbers[i]), bucket_of(INT64_MAX));
        if (bucket >= buckets_.size()) buckets_.resize(bucket + 1);
        buckets_[bucket] += numbers[i + 1];
        samples_ += numbers[i + 1];
    }
}

void TopCounter::add(const std::string& name, std::int64_t times) {
    if (counts_.size() >= capacity_ && !counts_.contains(name)) {
        std::vector<std::int64_t> counts;
        counts.reserve(counts_.size());
        for (const auto& entry : counts_) counts.push_back(entry.second);
        const auto median = counts.begin() + std::ssize(counts) / 2;
        std::nth_element(counts.begin(), median, counts.end());
        std::erase_if(counts_, [&](const auto& entry) { return entry.second <= *median; });
    }
    counts_[name] += times;
}

std::vector<Ranked> TopCounter::top(std::size_t count) const {
    std::vector<Ranked> rows;
    rows.reserve(counts_.size());
    for (const auto& [name, calls] : counts_) rows.push_back({name, calls});
    std::sort(rows.begin(), rows.end(),
              [](const auto& a, const auto& b) { return a.calls != b.calls ? a.calls > b.calls : a.name < b.name; });
    rows.resize(std::min(count, rows.size()));
    return rows;
}

} // namespace wcsap::tools
