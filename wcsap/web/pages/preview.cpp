#include "wcsap/web/pages/preview.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/mail/message_tests.h"
#include "wcsap/engine/review/review.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/replay/replay.h"
#include "wcsap/tools/why/why.h"
#include "wcsap/web/pages/wording.h"

#include <algorithm>

namespace wcsap::web {
namespace {

constexpr std::size_t most_examples = 25;
/// At RCPT, the block lists after the message, and the message.
constexpr std::size_t most_blocks_of_a_passage = 3;

/// The newest first. Reads no more days than it must.
std::vector<tools::Passage> recent_passages(const Settings& settings, Strings& warnings) {
    const auto wanted = static_cast<std::size_t>(settings.web.preview_calls);
    auto selection = logs_since(settings, wall_time() - 30 * 24h);
    const auto files = selection.files;
    std::vector<tools::Passage> passages;
    for (auto file = files.rbegin(); file != files.rend() && passages.size() < wanted; ++file) {
        selection.files = {*file};
        auto found = find_calls(selection, {.limit = most_blocks_of_a_passage * (wanted - passages.size())});
        for (auto& passage : tools::passages_of(std::move(found.calls)))
            if (passages.size() < wanted && tools::is_chain_call(passage.blocks.front()))
                passages.push_back(std::move(passage));
        for (auto& warning : found.log.warnings()) warnings.push_back(std::move(warning));
        if (found.log.stopped) break;
    }
    return passages;
}

/// Null, with a warning, if a test's file is broken.
std::shared_ptr<const MessageChain> message_chain_of(const Engine& engine, Strings& warnings) try {
    LoadContext context{.drafts = engine.loaded().drafts};
    return load_message_chain(engine.settings(), context);
} catch (const ConfigError& fault) {
    if (std::find(warnings.begin(), warnings.end(), fault.what()) == warnings.end())
        warnings.emplace_back(fault.what());
    return nullptr;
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
    const auto passages = recent_passages(visit.settings(), warnings);
    std::int64_t changed = 0;
    std::int64_t newly_refused = 0;
    std::int64_t undetermined = 0;
    Examples examples;
    std::int64_t calls = 0;
    const auto draft_chain = message_chain_of(draft, warnings);
    const auto running_chain = message_chain_of(running, warnings);
    for (const auto& passage : passages) {
        const auto drafted = tools::replay_passage(draft, draft_chain.get(), passage).calls;
        // Against the running settings and not the log, so that earlier edits are not counted again.
        const auto now = tools::replay_passage(running, draft_chain ? running_chain.get() : nullptr, passage).calls;
        calls += std::ssize(drafted);
        for (std::size_t i = 0; i < std::min(drafted.size(), now.size()); ++i) {
            const auto& after = drafted[i].again.record;
            if (!after) {
                ++undetermined;
                continue;
            }
            const auto& before = (now[i].again.record ? *now[i].again.record : *now[i].logged).judgement();
            if (!tools::verdict_differs(before, after->judgement())) continue;
            ++changed;
            if (delivers(before.action) && !delivers(after->judgement().action)) ++newly_refused;
            examples.add(visit, *drafted[i].logged, before, *after);
        }
    }
    const auto unless_none = [](std::int64_t count) { return count == 0 ? "" : tools::grouped(count); };
    return {{"warnings", visit.shown(warnings)},
            {"replayed", calls == 0 ? "" : tools::count_of(calls, "recent call")},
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
