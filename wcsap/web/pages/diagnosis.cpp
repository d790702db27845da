#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/soft_reject.h"
#include "wcsap/tools/doctor/doctor.h"
#include "wcsap/tools/explain/explain.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/logs/passage.h"
#include "wcsap/tools/why/why.h"
#include "wcsap/web/pages/pages.h"
#include "wcsap/web/pages/wording.h"

#include <algorithm>
#include <map>

namespace wcsap::web {
namespace {

using tools::parameter_of;

constexpr std::size_t most_calls = 100;
/// A row may take several blocks of the log.
constexpr std::size_t most_blocks = 10 * most_calls;
constexpr std::array asked_parameters{Parameter::ip,   Parameter::cdn, Parameter::from,
                                      Parameter::rcpt, Parameter::hdn, Parameter::ldn};

View call_row(const Visit& visit, tools::Passage passage, const Strings& recipients) {
    const auto link =
        call_link(passage.blocks.back().id, passage.blocks.back().started) +
        (tools::is_chain_call(passage.blocks.back()) ? "" : '&' + url("", {{"to", recipients.front()}}).substr(1));
    const auto call = std::move(passage).merged();
    return {{"href", link},
            {"time", brief_time(call.started)},
            {"action", name_of(call.judgement().action)},
            {"withheld", call.withheld.has_value()},
            {"client", parameter_of(call, Parameter::ip)},
            {"helo", parameter_of(call, Parameter::cdn)},
            {"sender", sender_text(parameter_of(call, Parameter::from))},
            {"recipient", join(recipients, ", ")},
            {"test", call.judgement().test},
            {"reason", visit.shown(tools::reason_of(call))}};
}

/// One for each recipient, but only one for a message that was held.
View::List call_rows(const Visit& visit, std::vector<CallRecord> blocks) {
    std::map<std::string, Strings> also_held_for;
    View::List rows;
    for (auto& passage : tools::passages_of(std::move(blocks))) {
        const auto& last = passage.blocks.back();
        Strings recipients{parameter_of(last, Parameter::rcpt)};
        if (last.judgement().action == Action::quarantine) {
            auto& all = also_held_for[last.id];
            all.insert(all.begin(), recipients.front());
            if (passage.repeats_a_hold) continue;
            recipients = all;
        }
        rows.push_back(call_row(visit, std::move(passage), recipients));
    }
    return rows;
}

/// A verdict on a message, with the tests at RCPT that went before it.
CallRecord with_its_envelope(const Visit& visit, const CallRecord& call) {
    if (tools::is_chain_call(call)) return call;
    auto selection = logs_since(visit.settings(), call.started - visit.settings().gateway.session_time);
    selection.until = call.started + 1ms;
    const auto address = parameter_of(call, Parameter::ip);
    if (!IpAddress::parse(address)) return call;
    for (auto& passage : tools::passages_of(find_calls(selection, {.text = address, .limit = most_blocks}).calls))
        if (passage.blocks.back() == call) return std::move(passage).merged();
    return call;
}

/// For templates/trace.html.
View trace_view(const Visit& visit, const CallRecord& call) {
    View::List lines;
    for (const auto& line : tools::trace_of(call))
        lines.push_back({{"depth", std::to_string(std::min(line.depth, 6))},
                         {"tone", name_of(line.tone)},
                         {"line", visit.shown(line.text)}});
    return {{"action", name_of(call.judgement().action)},
            {"withheld", withheld_by(call)},
            {"reply", call.judgement().reply()},
            {"lines", std::move(lines)}};
}

HttpReply explain_form(Visit& visit, View view, Notice notice = {}) {
    for (const auto parameter : asked_parameters)
        view.set(name_of(parameter), visit.field(std::string(name_of(parameter))));
    return visit.page("explain", "Explain", view.set("local_name", visit.settings().daemon.local_name),
                      std::move(notice));
}

} // namespace

HttpReply log_page(Visit& visit) {
    const auto& period = Period::of(visit.field("period"));
    const tools::Search search{std::string(trim(visit.field("q"))), visit.request.has("refused"), most_blocks};
    View view{{"q", search.text}, {"refused", search.only_refused}, {"periods", period.choices()}};
    tools::Found found;
    try {
        found = find_calls(logs_since(visit.settings(), wall_time() - period.length), search);
    } catch (const BadValue& fault) {
        return visit.page("log", "Log", view, complaint(fault.what()));
    }
    const auto unread = found.matches - std::ssize(found.calls);
    auto rows = call_rows(visit, std::move(found.calls));
    found.matches = unread + std::ssize(rows);
    if (rows.size() > most_calls) rows.erase(rows.begin() + most_calls, rows.end());
    view.set("warnings", visit.shown(found.log.warnings())).set("count", tools::count_of(found.matches, "call"));
    view.set("any", !rows.empty()).set("is_cut", static_cast<std::size_t>(found.matches) > rows.size());
    return visit.page("log", "Log", view.set("rows", std::move(rows)));
}

HttpReply call_page(Visit& visit) {
    // The time only spares reading the other days' logs.
    constexpr std::int64_t far_future = std::int64_t{1} << 36;
    const auto at = std::clamp<std::int64_t>(parse_integer(visit.field("at")).value_or(0), 0, far_future);
    auto selection = logs_since(visit.settings(), WallTime(Seconds(at)));
    if (at > 0) selection.until = selection.since + 1s;
    const auto id = visit.field("id");
    const auto found = find_calls(selection, {.text = id, .limit = most_blocks});
    if (found.calls.empty() || found.calls.front().id != id) throw HttpError(404, "That call is not in the log.");
    // A message has a block for each recipient.
    const auto wanted = std::find_if(found.calls.begin(), found.calls.end(), [&](const auto& block) {
        return block.id == id && parameter_of(block, Parameter::rcpt) == visit.field("to");
    });
    const auto call = with_its_envelope(visit, wanted == found.calls.end() ? found.calls.front() : *wanted);
    Pairs again;
    for (const auto parameter : asked_parameters) again.emplace_back(name_of(parameter), parameter_of(call, parameter));
    return visit.page("call", "Call " + call.id,
                      {{"trace", trace_view(visit, call)},
                       {"time", tools::short_time(call.started)},
                       {"again", url("/explain", again)}});
}

HttpReply explain_page(Visit& visit) { return explain_form(visit, {}); }

HttpReply run_explain(Visit& visit) {
    Request request;
    for (const auto parameter : asked_parameters) {
        const auto value = std::string(trim(visit.field(std::string(name_of(parameter)))));
        if (!value.empty() || parameter == Parameter::from) request.set(parameter, value);
    }
    try {
        const auto call = tools::explain(visit.service(), request);
        visit.audit("explain", {tools::envelope_line(call)}); // It may have called a stranger's server.
        return explain_form(visit, {{"trace", trace_view(visit, call)}});
    } catch (const UsageError& fault) {
        return explain_form(visit, {}, complaint(fault.what()));
    }
}

HttpReply doctor_page(Visit& visit) {
    const auto host = visit.request.method == "POST" ? std::string(trim(visit.field("host"))) : "";
    View view{{"host", host}, {"reload_fault", visit.shown(visit.site.runtime.reload_fault())}};
    View::List rows;
    try {
        for (const auto& check : tools::examine(visit.service(), {.connect_to = host}))
            rows.push_back({{"result", name_of(check.result)},
                            {"topic", check.topic},
                            {"subject", visit.shown(check.subject)},
                            {"finding", check.topic == "outbound" && host.empty() ? "name a mail server below"
                                                                                  : visit.shown(check.finding)},
                            {"remedy", visit.shown(check.remedy)}});
    } catch (const BadValue& fault) {
        return visit.page("doctor", "Health", view, complaint(fault.what()));
    }
    if (!host.empty()) visit.audit("doctor.connect", {host});
    return visit.page("doctor", "Health", view.set("any", !rows.empty()).set("rows", rows));
}

} // namespace wcsap::web
