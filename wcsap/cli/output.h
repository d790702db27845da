#pragma once

#include "wcsap/core/call_record.h"

namespace wcsap::cli {

/// Each ends in a line feed.
std::string to_json(const CallRecord& record);
std::string to_xml(const CallRecord& record);
/// The reply line, XML or JSON, as the record's request asks.
std::string render(const CallRecord& record);

} // namespace wcsap::cli
