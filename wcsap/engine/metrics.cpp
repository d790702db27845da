#include "wcsap/engine/metrics.h"

#include "wcsap/core/format.h"
#include "wcsap/core/soft_reject.h"

namespace wcsap {

void Metrics::count_softening(const CallRecord& record) {
    if (was_softened(record)) add("wcsap_soft_rejects_total");
}

void Metrics::count_call(const CallRecord& record) {
    count_softening(record);
    const auto series =
        format(R"(wcsap_calls_total{{front_end="{}",action="{}",test="{}",enforced="{}"}})", record.front_end,
               name_of(record.judgement().action), record.judgement().test, !record.withheld);
    const std::lock_guard lock(mutex_);
    ++series_[series];
    series_["wcsap_warnings_total"] += static_cast<std::int64_t>(record.warnings.size());
    ++calls_;
    total_time_ += record.took;
    for (std::size_t i = 0; i < bucket_limits.size(); ++i) calls_within_[i] += record.took <= bucket_limits[i] ? 1 : 0;
}

void Metrics::add(const std::string& series, std::int64_t amount) {
    const std::lock_guard lock(mutex_);
    series_[series] += amount;
}

std::string Metrics::exposition() const {
    const auto seconds = [](Micros time) { return std::chrono::duration<double>(time).count(); };
    const std::lock_guard lock(mutex_);
    std::string text;
    std::string last_name;
    for (const auto& [series, value] : series_) {
        const auto name = series.substr(0, series.find('{'));
        if (name != last_name) text += format("# TYPE {} {}\n", name, name.ends_with("_total") ? "counter" : "gauge");
        text += format("{} {}\n", series, value);
        last_name = name;
    }
    text += "# TYPE wcsap_call_seconds histogram\n";
    for (std::size_t i = 0; i < bucket_limits.size(); ++i)
        text += format("wcsap_call_seconds_bucket{{le=\"{}\"}} {}\n", seconds(bucket_limits[i]), calls_within_[i]);
    return text + format("wcsap_call_seconds_bucket{{le=\"+Inf\"}} {0}\nwcsap_call_seconds_sum "
                         "{1}\nwcsap_call_seconds_count {0}\n",
                         calls_, seconds(total_time_));
}

} // namespace wcsap
