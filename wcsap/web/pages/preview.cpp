#include "wcsap/web/pages/preview.h"

#include "wcsap/core/format.h"
#include "wcsap/engine/review/review.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/replay/replay.h"
#include "wcsap/tools/why/why.h"
#include "wcsap/web/pages/wording.h"

#include <algorithm>

namespace wcsap::web {
namespace {

constexpr std::size_t most_examples = 25;

/// The newest first. Reads no more days than it must.
std::vector<CallRecord> recent_calls(const Settings& settings, Strings& warnings) {
    const auto wanted = static_cast<std::size_t>(settings.web.preview_calls);
    auto selection = logs_since(settings, wall_time() - 30 * 24h);
    const auto files = selection.files;
    std::vector<CallRecord> calls;
    for (auto file = files.rbegin(); file != files.rend() && calls.size() < wanted; ++file) {
        selection.files = {*file};
        auto found = find_calls(selection, {.limit = wanted - calls.size(), .only_chain_calls = true});
        for (auto& call : found.calls) calls.push_back(std::move(call));
        for (auto& warning : found.log.warnings()) warnings.push_back(std::move(warning));
        if (found.log.stopped) break;
    }
    return calls;
}

View verdict_view(const Verdict& verdict) {
    return {{"action", name_of(verdict.action)}, {"code", verdict.refuses() ? std::to_string(verdict.code) : ""}};
}

/// A row for each sender, client and change, so that one busy sender does not hide the rest.
class Examples {
public:
    void add(const Visit& visit, const CallRecord& logged, const Verdict& before, const CallRecord& after) {
        const auto sender = sender_text(tools::parameter_of(logged, Parameter::from));
        const auto client = tools::parameter_of(logged, Parameter::ip);
        auto key = format("{} {} {} {}", client, name_of(before.action), name_of(after.judgement().action), sender);
        if (++calls_[key] > 1 || rows_.size() == most_examples) return;
        rows_.emplace_back(std::move(key), View{{"href", call_link(logged.id, logged.started)},
                                                {"time", brief_time(logged.started)},
                                                {"sender", sender},
                                                {"client", client},
                                                {"before", verdict_view(before)},
                                                {"after", verdict_view(after.judgement())},
                                                {"reason", visit.shown(tools::reason_of(after))}});
    }

    [[nodiscard]] bool is_cut() const { return calls_.size() > rows_.size(); }

    [[nodiscard]] View::List views() const {
        View::List views;
        for (const auto& [key, row] : rows_)
            views.push_back(View(row).set("calls", tools::count_of(calls_.at(key), "call")));
        return views;
    }

private:
    std::map<std::string, std::int64_t> calls_;
    std::vector<std::pair<std::string, View>> rows_;
};

} // namespace

View preview_of(const Visit& visit, const Engine& draft) {
    const auto& running = visit.service().engine();
    auto warnings = remarks_on(draft);
    if (draft.settings().chain.monitor != running.settings().chain.monitor ||
        draft.settings().chain.soft_reject != running.settings().chain.soft_reject)
        warnings.push_back(format("With this change, {}.", enforcement_of(draft.settings())));
    const auto calls = recent_calls(visit.settings(), warnings);
    std::int64_t changed = 0;
    std::int64_t newly_refused = 0;
    std::int64_t undetermined = 0;
    Examples examples;
    for (const auto& logged : calls) {
        const auto after = tools::replay_call(draft, logged).record;
        if (!after) {
            ++undetermined;
            continue;
        }
        // Against the running settings and not the log, so that earlier edits are not counted again.
        const auto now = tools::replay_call(running, logged).record;
        const auto& before = (now ? *now : logged).judgement();
        if (!tools::verdict_differs(before, after->judgement())) continue;
        ++changed;
        if (before.action == Action::accept) ++newly_refused;
        examples.add(visit, logged, before, *after);
    }
    const auto unless_none = [](std::int64_t count) { return count == 0 ? "" : tools::grouped(count); };
    return {{"warnings", visit.shown(warnings)},
            {"replayed", calls.empty() ? "" : tools::count_of(static_cast<std::int64_t>(calls.size()), "recent call")},
            {"changed", unless_none(changed)},
            {"newly_refused", unless_none(newly_refused)},
            {"undetermined", unless_none(undetermined)},
            {"has_gateway", draft.settings().gateway.listen.has_value()},
            {"is_cut", examples.is_cut()},
            {"examples", examples.views()}};
}

Notice put_in_force(Visit& visit) {
    const auto fault = visit.site.runtime.reload();
    return fault ? Notice{"Saved, but wcsapd keeps its old settings: " + visit.shown(*fault), true}
                 : Notice{"Saved. It applies from the next call."};
}

HttpReply as_conflict(HttpReply reply) {
    reply.status = 409;
    return reply;
}

} // namespace wcsap::web
