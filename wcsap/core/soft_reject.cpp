#include "wcsap/core/soft_reject.h"

#include <utility>

namespace wcsap {
namespace {

bool is_to_be_softened(const Verdict& verdict, const ChainSettings& settings) {
    return settings.soft_reject && verdict.code >= 500 && verdict.cause != refused_by_server;
}

} // namespace

Verdict as_given(Verdict verdict, const ChainSettings& settings) {
    if (!is_to_be_softened(verdict, settings)) return verdict;
    verdict.action = Action::defer;
    // A 421 would close the connection (RFC 5321 3.8), and so hold up the other recipients.
    verdict.code = verdict.code == 521 ? 450 : verdict.code - 100;
    if (verdict.status.starts_with('5')) verdict.status.front() = '4';
    if (constexpr std::string_view hard = "Rejected"; verdict.text.starts_with(hard))
        verdict.text.replace(0, hard.size(), "Deferred");
    return verdict;
}

void apply_soft_reject(CallRecord& record, const ChainSettings& settings) {
    if (is_to_be_softened(record.verdict, settings))
        record.withheld = std::exchange(record.verdict, as_given(record.verdict, settings));
}

std::string_view withheld_by(const CallRecord& record) {
    if (!record.withheld) return "";
    return was_softened(record) ? "SoftReject" : "Monitor";
}

} // namespace wcsap
