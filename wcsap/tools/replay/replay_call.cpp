#include "wcsap/core/errors.h"
#include "wcsap/engine/front_ends.h"
#include "wcsap/engine/recipient_check.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/replay/gateway_passage.h"
#include "wcsap/tools/replay/recorded_world.h"
#include "wcsap/tools/replay/replay.h"

#include <algorithm>

namespace wcsap::tools {
namespace {

CallRecord judge_from(const CallRecord& evidence, const Engine& engine, const Request& request) {
    RecordedClock clock(evidence.started);
    RecordedResolver resolver(evidence, engine.settings(), clock);
    RecordedDialer dialer(evidence, engine.chain(), clock);
    RecordedStore store(evidence, clock);
    return engine.chain().judge(Envelope::parse(request), {resolver, dialer, store, clock}, evidence.id);
}

CallRecord replay_early(const Engine& engine, const CallRecord& logged) {
    const auto run = [&](const Request& request) { return judge_from(logged, engine, request); };
    if (auto call = early_refusal(engine, logged.request, stages::stage_of(logged.request), run)) return *call;
    throw Undetermined("an early refusal that is lifted", "the tests at RCPT decide, and they are not in this call");
}

CallRecord replay_recipient(const Engine& engine, const CallRecord& logged) {
    auto at_rcpt = logged;
    std::erase_if(at_rcpt.tests, stages::is_early_summary);
    const auto run = [&](const Request& request) {
        const auto early = std::find_if(logged.tests.begin(), logged.tests.end(),
                                        [&](const auto& test) { return test.name == request.get(Parameter::state); });
        if (early == logged.tests.end()) return judge_from(at_rcpt, engine, request);
        try {
            return judge_from({.id = logged.id, .started = logged.started, .tests = {*early}}, engine, request);
        } catch (const Undetermined&) {
            return judge_from(at_rcpt, engine, request);
        }
    };
    // A withheld early refusal and the block lists after the message have blocks of their own.
    return GatewayPassage::of(
               engine, logged.request, run,
               {.early = !is_gateway_call(logged) ||
                         std::any_of(logged.tests.begin(), logged.tests.end(), stages::tells_of_withheld_refusal),
                .late = stages::awaits_block_lists(logged) && !logged.verdict.refuses(),
                .relaying = !is_gateway_call(logged)})
        .call;
}

CallRecord replay_late(const Engine& engine, const CallRecord& logged) {
    auto request = logged.request;
    request.only_tests = stages::late_tests(engine, RecipientCheck::of(engine, request).is_postmaster);
    auto call = judge_from(logged, engine, request);
    // These verdicts would now be given at RCPT, as they stand.
    const auto& test = call.judgement().test;
    if (test == "RBL" && engine.settings().gateway.late_rbl == Treatment::off) return call;
    if ((test == "ACCESS" || test == "FLT") && logged.judgement().action != Action::accept) return call;
    stages::conclude_late(engine.settings(), call);
    if (stages::was_junked_instead(logged)) stages::junk_instead(call);
    return call;
}

/// The logged `only=` came from the old settings, so the tests are worked out anew.
CallRecord replay_in_transaction(const Engine& engine, const CallRecord& logged) {
    const auto stage = stages::stage_of(logged.request);
    if (stage == stages::Stage::rcpt) return replay_recipient(engine, logged);
    return stage == stages::Stage::data ? replay_late(engine, logged) : replay_early(engine, logged);
}

} // namespace

Replayed replay_call(const Engine& engine, const CallRecord& logged) try {
    auto record = front_ends::sees_messages(logged.front_end) ? replay_in_transaction(engine, logged)
                                                              : judge_from(logged, engine, logged.request);
    record.front_end = logged.front_end;
    return {std::move(record)};
} catch (const Undetermined& missing) {
    return {std::nullopt, missing.lack, missing.detail};
} catch (const UsageError& fault) {
    return {std::nullopt, "a request that is not valid", fault.what()};
}

} // namespace wcsap::tools
