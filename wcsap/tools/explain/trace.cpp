#include "wcsap/tools/explain/trace.h"

#include "filters/sapcbv/probe_result.h"
#include "filters/saprbl/site_record.h"
#include "wcsap/core/enum_names.h"
#include "wcsap/core/format.h"
#include "wcsap/core/soft_reject.h"
#include "wcsap/core/words.h"
#include "wcsap/tools/logs/call_summary.h"

#include <algorithm>

namespace wcsap::tools {
namespace {

using Lines = std::vector<TraceLine>;

constexpr auto tone_names = enum_names<Tone>("plain", "heading", "faint", "good", "doubtful", "bad");
constexpr std::size_t longest_answer = 200;
constexpr std::size_t most_missed_rules = 10;

void add_evidence(Lines& lines, const std::string& when, const DnsEvidence& dns) {
    const auto& answer = dns.answer;
    const auto outcome =
        answer.found() ? printable(join(answer.records, ", "), longest_answer) : std::string(name_of(answer.status));
    lines.push_back({1, answer.unknown() ? Tone::doubtful : Tone::faint,
                     format("{} DNS {} {}: {} ({})", when, name_of(dns.type), dns.name, outcome,
                            answer.cached ? "cached" : format("{}ms", answer.took.count()))});
}

void add_evidence(Lines& lines, const std::string& when, const SmtpEvidence& smtp) {
    const auto add = [&](Tone tone, std::string_view text) { lines.push_back({1, tone, format("{} {}", when, text)}); };
    const auto tone = smtp.reply.status == LinkStatus::ok ? Tone::plain : Tone::doubtful;
    if (smtp.step != SmtpEvidence::Step::exchange) {
        return add(tone, format("{} {}: {}", smtp.step == SmtpEvidence::Step::dial ? "connect to" : "TLS with",
                                smtp.subject, name_of(smtp.reply.status)));
    }
    if (!smtp.subject.empty()) add(Tone::plain, "C: " + smtp.subject);
    // The replies to a goodbye are not waited for.
    if (smtp.reply.status == LinkStatus::ok && smtp.reply.lines.empty()) return;
    add(tone, "S: " + printable(smtp.reply.summary(), longest_answer));
}

void add_evidence(Lines& lines, const std::string& when, const StateEvidence& state) {
    // What is known of a list shows in the list's own line. A claim reads the entry a second time.
    if (state.key.starts_with(SiteRecord::key_prefix)) return;
    const auto& value = state.stored.value;
    const auto outcome = !state.stored.available ? "the store cannot be used"
                         : value                 ? "stored: " + value->substr(0, value->find('\n'))
                                                 : std::string("nothing stored");
    const auto text = format(" state {}: {}", state.key, outcome);
    if (!lines.back().text.ends_with(text))
        lines.push_back({1, state.stored.available ? Tone::faint : Tone::doubtful, when + text});
}

void add_evidence(Lines& lines, const std::string& when, const HostEvidence& host) {
    lines.push_back({1, Tone::faint, format("{} this machine: {}: {}", when, host.question, host.answer)});
}

void add_evidence(Lines& lines, const std::string& when, const MessageEvidence& message) {
    lines.push_back({1, message.answered ? Tone::faint : Tone::doubtful,
                     format("{} {}: {}", when, message.question, printable_utf8(join(message.words, ", ")))});
}

/// The log has no notes unless DEBUG asked for them, but a cached callback's dialogue is in the evidence.
void add_stored_dialogues(Lines& lines, const TestReport& test) {
    for (const auto& evidence : test.evidence) {
        const auto* state = std::get_if<StateEvidence>(&evidence.fact);
        const auto probe = state == nullptr ? std::nullopt : ProbeResult::decode(state->stored.value);
        if (!probe || probe->dialogue.empty()) continue;
        lines.push_back({1, Tone::plain, format("dialogue (cached at {})", short_time(probe->time))});
        for (const auto& line : probe->dialogue) lines.push_back({2, Tone::plain, line});
    }
}

void add_notes(Lines& lines, const TestReport& test) {
    if (test.notes.empty()) return add_stored_dialogues(lines, test);
    const auto is_missed_rule = [&](const std::string& note) {
        return test.name == "FLT" && contains(note, " does not match: ");
    };
    const auto missed = std::count_if(test.notes.begin(), test.notes.end(), is_missed_rule);
    const bool too_many = static_cast<std::size_t>(missed) > most_missed_rules;
    if (too_many) lines.push_back({1, Tone::faint, format("{} rules do not match", missed)});
    bool in_fresh_dialogue = false;
    for (const auto& note : test.notes) {
        const auto indent = std::min(note.find_first_not_of(' '), note.size());
        // The evidence has the same dialogue with its times.
        if (indent == 0) in_fresh_dialogue = note == "dialogue";
        if (in_fresh_dialogue || (too_many && is_missed_rule(note))) continue;
        if (is_missed_rule(note))
            lines.push_back({1, Tone::faint, note.substr(indent)});
        else
            lines.push_back({1 + static_cast<int>(indent / 2), Tone::plain, note.substr(indent)});
    }
}

TraceLine finding_line(const Finding& finding) {
    const auto& response = finding.response;
    Strings effects;
    if (response.action != Action::none) effects.emplace_back(name_of(response.action));
    if (response.points != 0) effects.push_back(format("score {:+}", response.points));
    if (effects.empty()) effects.emplace_back(finding.uncertain ? "could not find out" : "no decision");
    const bool doubtful = response.action == Action::none && (finding.uncertain || response.points > 0);
    return {1, doubtful ? Tone::doubtful : tone_of(response.action),
            format("=> {} ({}){}{}", join(effects, ", "), finding.code, finding.description().empty() ? "" : ": ",
                   finding.description())};
}

void add_test(Lines& lines, const TestReport& test) {
    lines.push_back({0, Tone::heading, format("{}: {} in {}", test.name, test.result(), short_duration(test.took))});
    for (const auto& evidence : test.evidence) {
        const auto when = format("{:>7}", format("+{}ms", evidence.at.count()));
        std::visit([&](const auto& fact) { add_evidence(lines, when, fact); }, evidence.fact);
    }
    add_notes(lines, test);
    for (const auto& finding : test.findings) lines.push_back(finding_line(finding));
}

void add_verdict(Lines& lines, const CallRecord& record) {
    const auto& verdict = record.judgement();
    lines.push_back(
        {0, Tone::heading,
         format("Verdict: {}{} after {}", name_of(verdict.action),
                verdict.test.empty() ? ", as no test decided," : " by " + verdict.test, short_duration(record.took))});
    lines.push_back({1, tone_of(verdict.action), verdict.reply()});
    if (record.withheld)
        lines.push_back(
            {1, Tone::doubtful,
             format("{} withholds this; the client is told {}", withheld_by(record), record.verdict.reply())});
    for (const auto& header : record.headers) lines.push_back({1, Tone::faint, header});
    for (const auto& warning : record.warnings) lines.push_back({1, Tone::doubtful, "warning: " + warning});
}

} // namespace

std::string_view name_of(Tone tone) { return tone_names.of(tone); }

Tone tone_of(Action action) {
    if (action == Action::none) return Tone::plain;
    return action == Action::accept ? Tone::good : action == Action::reject ? Tone::bad : Tone::doubtful;
}

std::vector<TraceLine> trace_of(const CallRecord& record) {
    Lines lines{
        {0, Tone::heading, format("Call {} at {} ({})", record.id, short_time(record.started), record.front_end)}};
    Strings given;
    for (const auto& parameter : parameters)
        if (const auto& value = record.request.get(parameter.id))
            given.push_back(format("{}={}", parameter.name, quote_word(*value)));
    lines.push_back({1, Tone::plain, join(given, " ")});
    for (const auto& test : record.tests) add_test(lines, test);
    add_verdict(lines, record);
    const auto advice = advice_for(record);
    if (!advice.empty()) lines.push_back({0, Tone::heading, "What would change it"});
    for (const auto& sentence : advice) lines.push_back({1, Tone::plain, sentence});
    return lines;
}

} // namespace wcsap::tools
