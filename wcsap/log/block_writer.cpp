#include "wcsap/core/format.h"
#include "wcsap/core/words.h"
#include "wcsap/log/log_format.h"

namespace wcsap {
namespace {

std::string exact(Micros duration) { return format("{}.{:03}ms", duration.count() / 1000, duration.count() % 1000); }

void append_option(std::string& block, std::string_view name, std::string_view value) {
    if (!value.empty()) append_quoted(block.append(" ").append(name) += '=', value);
}

void append_line(std::string& block, std::string_view label, std::string_view word) {
    append_word(block.append(label), word);
    block += '\n';
}

void append_fact(std::string& block, const DnsEvidence& dns) {
    block.append("dns ").append(name_of(dns.type));
    append_word(block, dns.name);
    append_word(block, name_of(dns.answer.status));
    append_word(block, dns.answer.cached ? "cached" : format("{}ms", dns.answer.took.count()));
    for (const auto& record : dns.answer.records) append_word(block, record);
}

void append_fact(std::string& block, const SmtpEvidence& smtp) {
    using Step = SmtpEvidence::Step;
    block += smtp.step == Step::dial ? "dial" : smtp.step == Step::tls ? "tls" : "smtp";
    append_word(block, smtp.subject);
    append_word(block, name_of(smtp.reply.status));
    for (const auto& line : smtp.reply.lines) append_word(block, line);
}

void append_fact(std::string& block, const StateEvidence& state) {
    block += "state";
    append_word(block, state.key);
    append_word(block, !state.stored.available ? "unavailable" : state.stored.value ? "found" : "absent");
    if (state.stored.value)
        for (const auto field : split(*state.stored.value, '\n')) append_word(block, field);
}

void append_fact(std::string& block, const HostEvidence& host) {
    block += "host";
    append_word(block, host.question);
    append_word(block, host.answer);
}

void append_fact(std::string& block, const MessageEvidence& message) {
    block += "message";
    append_word(block, message.question);
    append_word(block, message.answered ? "ok" : "failed");
    for (const auto& word : message.words) append_word(block, word);
}

void append_finding(std::string& block, const Finding& finding) {
    append_word(block += "  finding", finding.code);
    append_word(block, name_of(finding.response.action));
    append_word(block, finding.text);
    append_option(block, "code", finding.response.code == 250 ? "" : std::to_string(finding.response.code));
    append_option(block, "status", finding.status == Finding{}.status ? "" : finding.status);
    append_option(block, "points", finding.response.points == 0 ? "" : format("{:+}", finding.response.points));
    append_option(block, "junk", finding.response.junk ? "yes" : "");
    append_option(block, "uncertain", finding.uncertain ? "yes" : "");
    append_option(block, "setting", finding.setting);
    append_option(block, "detail", finding.detail);
    block += '\n';
}

void append_test(std::string& block, const TestReport& test, int debug_level) {
    append_word(block += "test", test.name);
    append_word(block, test.result());
    block.append(" ").append(exact(test.took)) += '\n';
    for (const auto& evidence : test.evidence) {
        block.append("  +").append(std::to_string(evidence.at.count())).append("ms ");
        std::visit([&](const auto& fact) { append_fact(block, fact); }, evidence.fact);
        block += '\n';
    }
    for (const auto& note : test.notes)
        if (note.find_first_not_of(' ') / 2 < static_cast<std::size_t>(debug_level)) append_line(block, "  note", note);
    for (const auto& finding : test.findings) append_finding(block, finding);
}

void append_verdict(std::string& block, const Verdict& verdict, std::string_view label, std::string_view reply_label) {
    block.append(label).append(" ").append(name_of(verdict.action));
    append_option(block, "test", verdict.test);
    append_option(block, "cause", verdict.cause);
    append_option(block, "setting", verdict.setting);
    append_option(block, "reason", verdict.reason);
    block += format("\n{} {}\n", reply_label, verdict.reply());
}

} // namespace

std::string format_block(const CallRecord& record, int debug_level) {
    // The leading line feed keeps this block whole even after one that was cut off in mid-line.
    std::string block = "\ncall ";
    block.reserve(2048);
    block.append(format_time(record.started)).append(" ").append(record.id);
    append_word(block, record.front_end);
    block.append(" ").append(log_format_tag).append("\nrequest");
    for (const auto& parameter : parameters)
        if (const auto& value = record.request.get(parameter.id))
            append_quoted(block.append(" ").append(parameter.name) += '=', *value);
    append_option(block, "only", join(record.request.only_tests, ","));
    block += '\n';
    for (const auto& test : record.tests) append_test(block, test, debug_level);
    for (const auto& header : record.headers) append_line(block, "header", header);
    for (const auto& warning : record.warnings) append_line(block, "warning", warning);
    if (record.withheld) append_verdict(block, *record.withheld, "withheld", "withheld-reply");
    append_verdict(block, record.verdict, "verdict", "reply");
    return block += format("end {} {}\n", record.id, exact(record.took));
}

} // namespace wcsap
