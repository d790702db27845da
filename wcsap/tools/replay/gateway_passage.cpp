#include "wcsap/tools/replay/gateway_passage.h"

#include "wcsap/engine/recipient_check.h"

namespace wcsap::tools {
namespace {

using stages::Stage;

/// What the gateway knew of the request at connect or MAIL.
Request known_at(Stage stage, const Request& later) {
    Request request;
    for (const auto parameter : {Parameter::ip, Parameter::cdn, Parameter::from, Parameter::ldn, Parameter::lip,
                                 Parameter::hdn, Parameter::relay})
        if (const auto& value = later.get(parameter)) request.set(parameter, *value);
    request.set(Parameter::state, stages::state_of(stage));
    if (stage == Stage::connect) {
        request.set(Parameter::cdn, Envelope::parse(request).client.literal());
        request.set(Parameter::from, "");
        request.set(Parameter::relay, "0");
    }
    return request;
}

} // namespace

std::optional<CallRecord> early_refusal(const Engine& engine, const Request& request, Stage stage,
                                        const RunChain& run) {
    auto early = known_at(stage, request);
    auto tests = stages::early_tests(engine.settings(), early);
    if (!tests) return std::nullopt;
    early.only_tests = std::move(*tests);
    auto call = run(early);
    return stages::conclude_early(engine.settings(), call) ? std::optional(std::move(call)) : std::nullopt;
}

GatewayPassage GatewayPassage::of(const Engine& engine, const Request& request, const RunChain& run, Omitted omitted) {
    // Before the early tests, because this refusal needs no evidence and holds whatever they say.
    const auto recipient =
        omitted.relaying ? RecipientCheck::behind_server(engine, request) : RecipientCheck::of(engine, request);
    if (const auto& refusal = recipient.refusal)
        return {{.request = request, .tests = {report_of_refusal(*refusal, recipient.detail)}, .verdict = *refusal},
                "it checks the recipient against RecipientList first"};
    if (!omitted.early)
        for (const auto stage : {Stage::connect, Stage::mail})
            if (auto call = early_refusal(engine, request, stage, run))
                return {std::move(*call), "GatewayEarlyTests come first"};

    auto asked = request;
    asked.set(Parameter::state, stages::state_of(Stage::rcpt));
    asked.only_tests = stages::recipient_tests(engine, recipient.is_postmaster);
    auto call = run(asked);
    if (stages::is_unfiltered(engine.settings(), recipient.is_postmaster))
        return {std::move(call), "mail for the postmaster skips CheckingOrder (GatewayFilterPostmaster)"};
    if (!stages::awaits_block_lists(call)) return {std::move(call)};

    constexpr std::string_view postponed = "the block lists come after the message (LateRBLAction)";
    if (omitted.late || call.judgement().refuses() || engine.settings().gateway.late_rbl == Treatment::log)
        return {std::move(call), postponed};
    asked.set(Parameter::state, stages::state_of(Stage::data));
    asked.only_tests = stages::late_tests(engine, recipient.is_postmaster);
    auto late = run(asked);
    const auto treatment = stages::conclude_late(engine.settings(), late);
    const bool late_decides = treatment >= Treatment::quarantine ||
                              (treatment == Treatment::tag && call.judgement().action == Action::accept);
    return {std::move(late_decides ? late : call), postponed};
}

} // namespace wcsap::tools
