#include "wcsap/tools/logs/call_summary.h"

#include "wcsap/core/format.h"
#include "wcsap/core/words.h"
#include "wcsap/engine/front_ends.h"
#include "wcsap/log/log_format.h"

namespace wcsap::tools {

std::string parameter_of(const CallRecord& record, Parameter parameter) {
    return record.request.get(parameter).value_or("");
}

bool is_chain_call(const CallRecord& record) { return is_chain_front_end(record.front_end); }

bool is_chain_front_end(std::string_view front_end) { return !front_end.ends_with(front_ends::data_suffix); }

bool is_gateway_call(const CallRecord& record) { return record.front_end == front_ends::gateway; }

std::string envelope_line(const CallRecord& record) {
    Strings parts;
    for (const auto parameter : {Parameter::ip, Parameter::cdn, Parameter::from, Parameter::rcpt}) {
        const auto& value = record.request.get(parameter);
        if (!value) continue;
        const bool null_sender = parameter == Parameter::from && value->empty();
        parts.push_back(format("{}={}", name_of(parameter), null_sender ? "<>" : quote_word(*value)));
    }
    return join(parts, " ");
}

std::string reason_of(const CallRecord& record) {
    const auto& verdict = record.judgement();
    const auto* saving = verdict.action == Action::accept ? saving_finding(record) : nullptr;
    for (const auto& test : record.tests) {
        const auto& finding = test.main_finding();
        if (test.name == verdict.test && finding.code == verdict.cause && !finding.description().empty())
            return (saving != nullptr ? saving->description() + "; " : "") + finding.description();
    }
    if (!verdict.reason.empty() || !verdict.test.empty()) return verdict.reason;
    if (saving != nullptr) return saving->description();
    const auto* waiting = finding_with_code(record, "spf.waiting");
    return waiting != nullptr ? waiting->description() : "no test decided";
}

const Finding* finding_with_code(const CallRecord& record, std::string_view code) {
    for (const auto& test : record.tests)
        for (const auto& finding : test.findings)
            if (finding.code == code) return &finding;
    return nullptr;
}

const Finding* saving_finding(const CallRecord& record) {
    const auto* finding = finding_with_code(record, "spf.saved");
    return finding != nullptr ? finding : finding_with_code(record, "dmarc.saved");
}

std::string short_time(WallTime time) { return ireplace(format_time(time).substr(0, 19), "T", " "); }

std::string short_duration(Micros duration) {
    const double millis = static_cast<double>(duration.count()) / 1000;
    if (duration < 1ms) return format("{:.2f}ms", millis);
    if (duration < 10ms) return format("{:.1f}ms", millis);
    return duration < 1s ? format("{:.0f}ms", millis) : format("{:.1f}s", millis / 1000);
}

std::string count_of(std::int64_t count, std::string_view noun) {
    return format("{} {}{}", grouped(count), noun, count == 1 ? "" : "s");
}

std::string grouped(std::int64_t number) {
    auto digits = std::to_string(number);
    for (auto end = digits.size(); end > (number < 0 ? 4U : 3U); end -= 3) digits.insert(end - 3, 1, ',');
    return digits;
}

} // namespace wcsap::tools
