#pragma once

#include "wcsap/core/enum_names.h"

#include <string>

/// DMARC: RFC 9989.
namespace wcsap::dmarc {

enum class Result { none, pass, fail, temperror, permerror };
/// From the mildest to the sternest.
enum class Policy { none, quarantine, reject };
/// Whether a domain that SPF or DKIM confirmed may speak for another.
enum class Alignment { no, yes, unknown };

inline constexpr auto result_names = enum_names<Result>("none", "pass", "fail", "temperror", "permerror");
inline constexpr auto policy_names = enum_names<Policy>("none", "quarantine", "reject");
inline constexpr auto alignment_names = enum_names<Alignment>("no", "yes", "unknown");

struct Evaluation {
    Result result = Result::none;
    /// The From header's domain; of several, the one with the sternest policy.
    std::string domain{};
    /// After sp, np and t. Only a pass or a fail has one.
    std::optional<Policy> policy{};
    /// For people: where the policy is from, or why there is none.
    std::string basis{};
    bool operator==(const Evaluation&) const = default;
};

} // namespace wcsap::dmarc
