#include "wcsap/tools/replay/replay.h"

#include "wcsap/core/format.h"
#include "wcsap/tools/logs/call_summary.h"

#include <algorithm>
#include <map>

namespace wcsap::tools {
namespace {

/// Each entry of a long access list could make a group of its own. Past this many, settings are not told apart.
constexpr std::size_t most_groups = 1000;

ChangeGroup::Side side_of(const Verdict& verdict) {
    return {verdict.action, verdict.code, verdict.test, verdict.cause, verdict.setting};
}

template <class Group> std::vector<Group> largest_first(std::map<std::string, Group>& by_name) {
    std::vector<Group> groups;
    groups.reserve(by_name.size());
    for (auto& [name, group] : by_name) groups.push_back(std::move(group));
    std::stable_sort(groups.begin(), groups.end(), [](const auto& a, const auto& b) { return a.calls > b.calls; });
    return groups;
}

class Comparison {
public:
    Comparison(Replay& result, std::size_t most_examples) : result_(result), most_examples_(most_examples) {}

    void add(const CallRecord& logged, const Replayed& replayed) {
        ++result_.calls;
        if (logged.withheld) ++result_.withheld;
        if (!replayed.record) {
            ++result_.undetermined;
            auto& group = undetermined_.try_emplace(replayed.lack, UndeterminedGroup{replayed.lack}).first->second;
            count(group, logged, replayed.lack_detail);
        } else if (verdict_differs(logged.judgement(), replayed.record->judgement())) {
            add_change(logged, *replayed.record);
        } else {
            ++result_.unchanged;
        }
    }

    void finish() {
        result_.changes = largest_first(changes_);
        result_.undetermined_groups = largest_first(undetermined_);
    }

private:
    void add_change(const CallRecord& logged, const CallRecord& again) {
        ChangeGroup change{side_of(logged.judgement()), side_of(again.judgement())};
        ++result_.changed;
        if (delivers(change.before.action) && !delivers(change.after.action)) ++result_.newly_refused;
        if (delivers(change.after.action) && !delivers(change.before.action)) ++result_.newly_accepted;
        const auto name = [&] { return change.before.text() + '\n' + change.after.text(); };
        if (changes_.size() >= most_groups && !changes_.contains(name()))
            change.before.setting = change.after.setting = "";
        count(changes_.try_emplace(name(), change).first->second, logged, reason_of(again));
    }

    template <class Group> void count(Group& group, const CallRecord& logged, const std::string& detail) {
        ++group.calls;
        if (group.examples.size() < most_examples_)
            group.examples.push_back({logged.id, logged.started, envelope_line(logged), detail});
    }

    Replay& result_;
    std::size_t most_examples_;
    std::map<std::string, ChangeGroup> changes_;
    std::map<std::string, UndeterminedGroup> undetermined_;
};

} // namespace

bool verdict_differs(const Verdict& before, const Verdict& after) {
    return before.action != after.action || before.code != after.code;
}

std::string ChangeGroup::Side::text() const {
    const bool refuses = action == Action::reject || action == Action::defer;
    const auto outcome = refuses ? format("{} {}", name_of(action), code) : std::string(name_of(action));
    if (test.empty()) return outcome + " (no test decides)";
    return format("{} by {} ({}{}{})", outcome, test, cause, setting.empty() ? "" : ", ", setting);
}

Replay replay(const Engine& engine, const LogSelection& selection, std::size_t examples_per_group,
              const MessageChain* message_chain) {
    Replay result;
    Comparison comparison(result, examples_per_group);
    PassageGatherer passages([&](const Passage& passage) {
        const auto replayed = replay_passage(engine, message_chain, passage);
        for (const auto& call : replayed.calls) comparison.add(*call.logged, call.again);
        result.skipped += replayed.skipped;
    });
    read_logs(selection, result.log, [&](CallRecord& logged) { passages.add(std::move(logged)); });
    passages.finish();
    comparison.finish();
    return result;
}

} // namespace wcsap::tools
