#pragma once

#include "wcsap/core/call_record.h"

namespace wcsap::tools {

/// A call's parameter; empty if it was not passed.
std::string parameter_of(const CallRecord& record, Parameter parameter);

/// False for the gateway's verdicts on content, limits, syntax and who exists, which cannot be replayed.
bool is_chain_call(const CallRecord& record);
bool is_chain_front_end(std::string_view front_end);
/// True for its other ones.
bool is_gateway_call(const CallRecord& record);

/// "IP=… CDN=… FROM=… RCPT=…", with odd values quoted.
std::string envelope_line(const CallRecord& record);

/// The deciding finding's detail for the operator, else the verdict's reason. Under Monitor, of the withheld verdict.
std::string reason_of(const CallRecord& record);

/// Null if the call has none.
const Finding* finding_with_code(const CallRecord& record, std::string_view code);
/// The finding that a signature or seal lifted an SPF or DMARC fail, or null.
const Finding* saving_finding(const CallRecord& record);

/// "2025-01-31 08:00:00" in local time.
std::string short_time(WallTime time);

/// "0.25ms", "12ms" or "3.1s".
std::string short_duration(Micros duration);

/// "1 call", "2,048 calls".
std::string count_of(std::int64_t count, std::string_view noun);

/// "2,048".
std::string grouped(std::int64_t number);

} // namespace wcsap::tools
