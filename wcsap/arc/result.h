#pragma once

#include "wcsap/core/enum_names.h"

#include <string>
#include <vector>

/// ARC validation: RFC 8617.
namespace wcsap::arc {

/// RFC 8617 counts a key that could not be looked up as a fail. Here it is apart, so that it cannot refuse mail.
enum class Status { none, pass, fail, temperror };
inline constexpr auto status_names = enum_names<Status>("none", "pass", "fail", "temperror");

/// One server that sealed the message.
struct Hop {
    std::string sealer;
    /// Whether the message is still as that server signed it: pass, fail, temperror, or none if not checked.
    Status message = Status::none;
    /// What its ARC-Authentication-Results say had passed: the From header's domain, or the envelope sender's.
    bool saw_author = false;
    bool saw_sender = false;
    bool operator==(const Hop&) const = default;
};

struct Validation {
    Status status = Status::none;
    /// For people: why the chain does not pass.
    std::string fault{};
    /// From the first; none after a fail.
    std::vector<Hop> hops{};
    bool operator==(const Validation&) const = default;
};

} // namespace wcsap::arc
