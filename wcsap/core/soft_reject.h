#pragma once

#include "wcsap/core/call_record.h"
#include "wcsap/core/chain_settings.h"

/// SoftReject. It changes only what the client is told, so tests and transactions decide as if it were off.
namespace wcsap {

/// The cause of a refusal that the mail server behind us gave. It is not ours, and is passed on as it is.
constexpr std::string_view refused_by_server = "server.refused";

/// The verdict as the client gets it: under SoftReject, a 5xx of ours becomes a 4xx.
Verdict as_given(Verdict verdict, const ChainSettings& settings);

/// The same for a call, which keeps the 5xx as its withheld verdict. Doing it again changes nothing.
void apply_soft_reject(CallRecord& record, const ChainSettings& settings);

/// Whether it was SoftReject that withheld the call's judgement. Monitor accepts instead.
inline bool was_softened(const CallRecord& record) { return record.withheld && record.verdict.refuses(); }

/// "Monitor" or "SoftReject"; empty if the judgement was enforced.
std::string_view withheld_by(const CallRecord& record);

} // namespace wcsap
