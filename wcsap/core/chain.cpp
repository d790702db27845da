#include "wcsap/core/chain.h"

#include "wcsap/core/format.h"
#include "wcsap/core/tag.h"

#include <algorithm>

namespace wcsap {
namespace {

bool names(const Strings& tests, const std::string& name) {
    return std::find(tests.begin(), tests.end(), name) != tests.end();
}

Strings score_parts(const CallRecord& record) {
    Strings parts;
    for (const auto& test : record.tests)
        for (const auto& finding : test.findings)
            if (finding.response.points != 0) parts.push_back(format("{} {:+}", finding.code, finding.response.points));
    return parts;
}

std::optional<Verdict> first_tag(const CallRecord& record) {
    for (const auto& test : record.tests)
        for (const auto& finding : test.findings)
            if (finding.response.action == Action::tag) return Verdict::from(test.name, finding);
    return std::nullopt;
}

} // namespace

std::string quarantine_header(const Verdict& verdict) {
    return header_line("X-WCSAP-Quarantine", format("{}: {}", verdict.test, verdict.reason));
}

CallRecord Chain::judge(const Envelope& envelope, World world, std::string id) const {
    CallRecord record{.id = std::move(id), .started = world.clock.started(), .request = envelope.request};
    Call call(envelope, world, settings_.total_wait, record);
    call.tests_private_clients_ = settings_.test_private_clients;
    const auto immediate = judge_without_tests(envelope);
    auto verdict = immediate                       ? *immediate
                   : envelope.sender_fault.empty() ? run_tests(call)
                                                   : judge_malformed_sender(call);
    if (verdict.action == Action::accept) verdict = first_tag(record).value_or(verdict);
    if (verdict.refuses() && !settings_.explain_refusals) verdict.text = "Return Path not verifiable";
    if (settings_.monitor && verdict.action != Action::accept) {
        record.withheld = std::move(verdict);
    } else {
        if (verdict.action == Action::quarantine) record.headers.push_back(quarantine_header(verdict));
        for (auto& header : tag_headers(verdict)) record.headers.push_back(std::move(header));
        record.verdict = std::move(verdict);
    }
    record.took = world.clock.elapsed();
    return record;
}

std::optional<Verdict> Chain::judge_without_tests(const Envelope& envelope) const {
    if (envelope.may_relay)
        return Verdict::from("RELAY",
                             {.code = "relay.trusted", .text = "the client may relay", .response = {Action::accept}});
    if (envelope.listed_by_caller && settings_.skip_listed_by_caller) {
        return Verdict::from("RBL", {.code = "rbl.caller",
                                     .text = envelope.client.text() + " is on this server's block list",
                                     .response = Response::of_code(550),
                                     .setting = "SkipRblRejects"});
    }
    return std::nullopt;
}

/// Scanners and scripts send from addresses such as "root". Only the operator's own tests can make sense of those.
Verdict Chain::judge_malformed_sender(Call& call) const {
    const auto& envelope = call.envelope();
    std::optional<Verdict> local;
    for (auto link = links_.begin(); link != links_.end() && !local; ++link) {
        if (!link->filter->is_local() || !is_wanted(*link, call)) continue;
        call.record_.tests.push_back({.name = link->name});
        local = run_test(*link, call);
    }
    if (local && local->action == Action::accept) return *local;
    // RFC 5321 4.5.1.
    if (envelope.recipient && iequals(envelope.recipient->local, "postmaster")) return local.value_or(Verdict{});
    call.record_.tests.push_back({.name = "SYNTAX",
                                  .findings = {{.code = "syntax.sender",
                                                .text = "bad sender address: " + envelope.sender_fault,
                                                .status = "1.7",
                                                .response = Response::of_code(553)}}});
    return *conclude_test(call);
}

Verdict Chain::run_tests(Call& call) const {
    std::size_t asked_until = 0;
    call.record_.tests.reserve(links_.size() + 1);
    for (std::size_t i = 0; i < links_.size(); ++i) {
        if (!is_wanted(links_[i], call)) continue;
        call.record_.tests.push_back({.name = links_[i].name});
        if (i >= asked_until) asked_until = ask_early_from(i, call);
        if (auto verdict = run_test(links_[i], call)) return *verdict;
    }
    return judge_score(call).value_or(Verdict{});
}

bool Chain::is_wanted(const Link& link, const Call& call) {
    const auto& only = call.envelope().request.only_tests;
    // TEST/part runs the test, which sees for itself which part is meant.
    const auto names_it = [&](std::string_view entry) { return entry.substr(0, entry.find('/')) == link.name; };
    return (only.empty() || std::any_of(only.begin(), only.end(), names_it)) && !names(call.skipped_, link.name);
}

std::size_t Chain::ask_early_from(std::size_t first, Call& call) const {
    std::size_t next = first;
    for (; next < links_.size() && !links_[next].filter->is_local(); ++next)
        if (is_wanted(links_[next], call)) links_[next].filter->ask_early(call);
    return next;
}

std::optional<Verdict> Chain::run_test(const Link& link, Call& call) {
    const auto began = call.world_.clock.elapsed();
    link.filter->run(call);
    call.current_test().took = call.world_.clock.elapsed() - began;
    return conclude_test(call);
}

std::optional<Verdict> Chain::conclude_test(Call& call) {
    const auto& test = call.current_test();
    for (const auto& finding : test.findings) call.record_.score += finding.response.points;
    if (!test.main_finding().response.decides()) return std::nullopt;
    auto deciding = test.main_finding();
    if (deciding.response.action == Action::reject && !call.doubt_.empty()) {
        deciding.response = Response::of_code(451);
        call.warn("deferred instead of rejected, because " + call.doubt_);
    }
    return Verdict::from(test.name, deciding);
}

std::optional<Verdict> Chain::judge_score(Call& call) const {
    if (score_parts(call.record_).empty()) return std::nullopt;
    call.record_.tests.push_back({.name = "SCORE"});
    if (sum_of_points(call.record_).response.stops_mail()) call.reconsider_points();
    call.report(sum_of_points(call.record_));
    return conclude_test(call);
}

Finding Chain::sum_of_points(const CallRecord& record) const {
    const auto parts = score_parts(record);
    const int score = record.score;
    Finding sum{.code = "score.low",
                .text = format("the sender scores {}", score),
                .detail = format("{} = {}", parts.empty() ? "no points" : join(parts, ", "), score)};
    int highest = 0;
    const auto consider = [&](int threshold, Response response, const char* setting) {
        if (threshold == 0 || score < threshold || threshold < highest) return;
        highest = threshold;
        sum.code = "score.high";
        sum.response = response;
        sum.setting = setting;
    };
    consider(settings_.score_tag, {Action::tag}, "ScoreTag");
    consider(settings_.score_defer, Response::of_code(451), "ScoreDefer");
    consider(settings_.score_quarantine, {Action::quarantine}, "ScoreQuarantine");
    consider(settings_.score_reject, Response::of_code(550), "ScoreReject");
    return sum;
}

} // namespace wcsap
