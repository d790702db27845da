#include "wcsap/tools/report/day_summaries.h"

#include "wcsap/core/format.h"
#include "wcsap/log/daily_log.h"
#include "wcsap/log/log_format.h"
#include "wcsap/net/system.h"
#include "wcsap/tools/report/summary_folder.h"

#include <algorithm>

namespace wcsap::tools {
namespace {

/// Each run of days that was asked for is summed up as well, so that a report reads one summary and not ninety.
constexpr std::string_view run_prefix = "days-";

struct FinishedDay {
    std::string path;
    std::string date;
    FileStamp stamp;
    std::uint64_t source;
};

class Summaries {
public:
    Summaries(const LogSelection& selection, const std::string& log_folder, const Counter& count)
        : selection_(selection), log_folder_(log_folder), folder_(log_folder), count_(count) {}

    Figures add_up(const std::vector<FinishedDay>& days, Strings other_files) {
        std::vector<FinishedDay> whole;
        for (const auto& day : days) {
            auto period = folder_.period_of(day.date, day.source);
            if (!period && summarise(day)) period = folder_.period_of(day.date, day.source);
            if (period && period->first >= selection_.since && period->last < selection_.until)
                whole.push_back(day);
            else if (!period || (period->last >= selection_.since && period->first < selection_.until))
                other_files.push_back(day.path);
        }
        const auto run = sum_of(whole);
        if (!run)
            for (const auto& day : whole) other_files.push_back(day.path);
        auto rest = selection_;
        std::erase_if(rest.files,
                      [&](const auto& path) { return std::ranges::find(other_files, path) == other_files.end(); });
        Figures figures;
        if (!stopped_) count_(rest, figures);
        if (run) figures.absorb(*run, true);
        figures.log.stopped = figures.log.stopped || stopped_;
        return figures;
    }

private:
    bool summarise(const FinishedDay& day) {
        if (stopped_ || !folder_.is_writable()) return false;
        day.stamp.wait_out_time_tick();
        const auto done = static_cast<double>(std::ranges::find(selection_.files, day.path) - selection_.files.begin());
        const auto progress = [&](double share) {
            return !selection_.progress ||
                   selection_.progress((done + share) / static_cast<double>(selection_.files.size()));
        };
        Figures figures;
        count_({.files = {day.path}, .progress = progress}, figures);
        stopped_ = figures.log.stopped;
        if (stopped_ || !figures.log.faults.empty() || FileStamp::of(day.path) != day.stamp) return false;
        folder_.save(day.date, day.source, {figures.first, figures.last}, figures.encode());
        return true;
    }

    std::optional<std::string> sum_of(const std::vector<FinishedDay>& days) {
        if (days.empty()) return "";
        const auto name = format("{}{}", run_prefix, days.size());
        std::uint64_t source = 0;
        for (const auto& day : days) source = stable_hash(std::to_string(day.source), source);
        if (auto text = folder_.load(name, source)) return text;
        Figures sum;
        for (const auto& day : days) {
            auto text = folder_.load(day.date, day.source);
            if (!text && summarise(day)) text = folder_.load(day.date, day.source);
            if (!text) return std::nullopt;
            sum.absorb(*text, false);
        }
        auto text = sum.encode();
        prune();
        folder_.save(name, source, {sum.first, sum.last}, text);
        return text;
    }

    void prune() const {
        Strings dates;
        for (const auto& path : DailyLog(log_folder_, 0).files()) dates.push_back(DailyLog::date_of(path));
        folder_.prune([&](std::string_view name, Millis age) {
            return all_digits(name) ? std::ranges::find(dates, name) == dates.end() : age > 24h;
        });
    }

    const LogSelection& selection_;
    const std::string& log_folder_;
    SummaryFolder folder_;
    const Counter& count_;
    bool stopped_ = false;
};

} // namespace

Figures count_with_summaries(const LogSelection& selection, const std::string& log_folder, std::string_view basis,
                             const Counter& count) {
    // Days are local ones, so the time zone's winter and summer offsets count too.
    const auto seed = stable_hash(format("{} {} {} {}", WCSAP_VERSION, format_time(WallTime(20'100 * 24h)),
                                         format_time(WallTime(20'280 * 24h)), basis));
    const auto today = local_date(wall_time());
    std::vector<FinishedDay> days;
    Strings other_files;
    for (const auto& path : selection.files) {
        const auto date = DailyLog::date_of(path);
        const bool repeated = !days.empty() && date <= days.back().date;
        const auto stamp = !date.empty() && date < today && !repeated && folder_of(path) == log_folder
                               ? FileStamp::of(path)
                               : std::nullopt;
        if (stamp)
            days.push_back(
                {path, date, *stamp,
                 stable_hash(format("{} {} {} {}", date, stamp->inode, stamp->size, stamp->changed_ns), seed)});
        else
            other_files.push_back(path);
    }
    if (!days.empty() && std::ranges::none_of(days, [&](const auto& day) {
            return std::ranges::find(other_files, day.path) != other_files.end();
        }))
        return Summaries(selection, log_folder, count).add_up(days, std::move(other_files));
    Figures figures;
    count(selection, figures);
    return figures;
}

} // namespace wcsap::tools
