#pragma once

#include "wcsap/core/message_call.h"
#include "wcsap/core/verdict.h"
#include "wcsap/milter/terms.h"

#include <string>
#include <string_view>

/// What a milter tells a mail server. Each gives a whole packet.
namespace wcsap::milter::answer {

// One of these ends each reply.
std::string proceed();
/// The client gets a 250, and the server drops the message.
std::string discard();
std::string refuse(const Verdict& verdict);

// These go before it, at the message's end.
/// `line` is a whole header without its last line end.
std::string insert_on_top(std::string_view line, const Terms& terms);
std::string remove_header(const HeaderPlace& place);
/// As the server gave it.
std::string remove_recipient(std::string_view written);
std::string hold_in_queue(std::string_view reason);

} // namespace wcsap::milter::answer
