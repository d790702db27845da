#include "wcsap/core/soft_reject.h"
#include "wcsap/log/log_format.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/render/render.h"

#include <nlohmann/json.hpp>

namespace wcsap::tools {
namespace {

using Json = nlohmann::ordered_json;

double millis(Micros time) { return static_cast<double>(time.count()) / 1000; }

template <class Item, class Convert> Json array_of(const std::vector<Item>& items, Convert convert) {
    auto array = Json::array();
    for (const auto& item : items) array.push_back(convert(item));
    return array;
}

std::string finish(const Json& object) { return object.dump(-1, ' ', true, Json::error_handler_t::replace) + '\n'; }

std::string finish(Json object, const LogSummary& log) {
    object["damaged"] = log.damaged;
    object["warnings"] = log.warnings();
    return finish(object);
}

Json with_totals(Json object, const Totals& totals) {
    object["calls"] = totals.calls();
    object["accepted"] = totals.accepted;
    object["rejected"] = totals.rejected;
    object["deferred"] = totals.deferred;
    object["quarantined"] = totals.quarantined;
    return object;
}

Json latency_of(const Latency& latency) {
    return {{"samples", latency.samples},
            {"p50_ms", millis(latency.p50)},
            {"p90_ms", millis(latency.p90)},
            {"p99_ms", millis(latency.p99)},
            {"max_ms", millis(latency.max)}};
}

Json side_of(const ChangeGroup::Side& side) {
    Json object{{"action", public_name_of(side.action)},
                {"code", side.code},
                {"test", side.test},
                {"cause", side.cause},
                {"setting", side.setting}};
    if (side.action == Action::tag) object["tagged"] = true;
    return object;
}

Json example_of(const ReplayExample& example) {
    return {{"id", example.id},
            {"time", format_time(example.time)},
            {"envelope", example.envelope},
            {"detail", example.detail}};
}

Json ranked_of(const Ranked& row) { return {{"name", row.name}, {"calls", row.calls}}; }

Json call_of(const CallRecord& call) {
    const auto& verdict = call.judgement();
    Json object{{"id", call.id}, {"time", format_time(call.started)}, {"front_end", call.front_end}};
    object.update(side_of({verdict.action, verdict.code, verdict.test, verdict.cause, verdict.setting}));
    object["reply"] = verdict.reply();
    object["reason"] = reason_of(call);
    object["withheld"] = call.withheld.has_value();
    object["withheld_by"] = withheld_by(call);
    auto& request = object["request"] = Json::object();
    for (const auto& parameter : parameters)
        if (call.request.get(parameter.id)) request[std::string(parameter.name)] = parameter_of(call, parameter.id);
    return object;
}

} // namespace

std::string as_json(const Found& found) {
    const auto sender_of = [](const SenderCalls& row) -> Json {
        return {{"sender", row.sender},  {"calls", row.calls},
                {"id", row.last_id},     {"time", format_time(row.last_time)},
                {"test", row.last_test}, {"reason", row.last_reason}};
    };
    return finish({{"matches", found.matches},
                   {"calls", array_of(found.calls, call_of)},
                   {"senders", array_of(found.senders, sender_of)}},
                  found.log);
}

std::string as_json(const Replay& replay) {
    const auto change_of = [](const ChangeGroup& group) -> Json {
        return {{"calls", group.calls},
                {"before", side_of(group.before)},
                {"after", side_of(group.after)},
                {"examples", array_of(group.examples, example_of)}};
    };
    const auto lack_of = [](const UndeterminedGroup& group) -> Json {
        return {{"calls", group.calls}, {"lack", group.lack}, {"examples", array_of(group.examples, example_of)}};
    };
    return finish({{"calls", replay.calls},
                   {"unchanged", replay.unchanged},
                   {"changed", replay.changed},
                   {"undetermined", replay.undetermined},
                   {"newly_refused", replay.newly_refused},
                   {"newly_accepted", replay.newly_accepted},
                   {"skipped", replay.skipped},
                   {"withheld", replay.withheld},
                   {"changes", array_of(replay.changes, change_of)},
                   {"undetermined_groups", array_of(replay.undetermined_groups, lack_of)}},
                  replay.log);
}

std::string as_json(const Report& report) {
    const auto time_of = [&](WallTime time) { return report.totals.calls() == 0 ? Json() : Json(format_time(time)); };
    auto object = with_totals({{"first", time_of(report.first)}, {"last", time_of(report.last)}}, report.totals);
    object["withheld"] = report.withheld;
    object["softened"] = report.softened;
    object["tagged"] = report.tagged;
    object["days"] = array_of(report.days, [](const auto& day) {
        return with_totals({{"date", day.date}}, day.totals);
    });
    object["tests"] = array_of(report.tests, [](const auto& test) {
        return with_totals({{"name", test.name}, {"latency", latency_of(test.latency)}}, test.decided);
    });
    object["refused_networks"] = array_of(report.refused_networks, ranked_of);
    object["refused_domains"] = array_of(report.refused_domains, ranked_of);
    object["lists"] = array_of(report.lists, [](const auto& list) -> Json {
        return {{"name", list.name}, {"health", list.health},     {"asked", list.asked},
                {"hits", list.hits}, {"failures", list.failures}, {"latency", latency_of(list.latency)}};
    });
    object["unmatched_rules"] = array_of(report.unmatched_rules, [](const auto& rule) -> Json {
        return {{"place", rule.place}, {"rule", rule.source}};
    });
    const auto& signatures = report.signatures;
    object["signatures"] = {{"checked", signatures.checked},
                            {"saved", signatures.saved},
                            {"stopped_by_spf", signatures.stopped_by_spf},
                            {"stopped_by_dmarc", signatures.stopped_by_dmarc},
                            {"results", array_of(signatures.results, ranked_of)},
                            {"saved_domains", array_of(signatures.saved_domains, ranked_of)}};
    object["latency"] = latency_of(report.latency);
    return finish(std::move(object), report.log);
}

std::string as_json(const std::vector<Check>& checks) {
    const auto check_of = [](const Check& check) -> Json {
        return {{"result", name_of(check.result)},
                {"topic", check.topic},
                {"subject", check.subject},
                {"finding", check.finding},
                {"remedy", check.remedy}};
    };
    return finish(Json{{"checks", array_of(checks, check_of)}});
}

} // namespace wcsap::tools
