#include "filters/sapspf/waiting.h"

#include <algorithm>

namespace wcsap::spf {
namespace {
/// It follows the finding that waits.
constexpr std::string_view waiting_code = "spf.waiting";
} // namespace

void wait_for_message(Call& call) {
    const bool is_in_doubt = call.withdraw_response();
    call.report({.code = std::string(waiting_code),
                 .detail = "a signature may show that the mail was forwarded, so the fail waits for the message",
                 .setting = "EnableDMARCCheck",
                 .uncertain = is_in_doubt});
    // The callback would go to the owner of an address that is probably forged.
    call.skip_test("CBV");
}

std::vector<Finding> findings_to_carry(const CallRecord& call) {
    std::vector<Finding> carried;
    for (const auto& test : call.tests)
        if (test.name == "SPF" || (!test.findings.empty() && test.findings.back().code == waiting_code))
            carried.insert(carried.end(), test.findings.begin(), test.findings.end());
    return carried;
}

std::optional<Outcome> carried_outcome(const std::vector<Finding>& carried, const Envelope& envelope) {
    using enum Result;
    for (const auto result : {pass, fail, softfail, neutral, none, temperror, permerror})
        for (const auto& finding : carried)
            if (finding.code.starts_with("spf.") && std::string_view(finding.code).substr(4) == name_of(result))
                return Outcome{.result = result, .sender = sender_identity(envelope), .doubtful = finding.uncertain};
    return std::nullopt;
}

std::optional<Finding> waiting_fail(const std::vector<Finding>& carried) {
    const auto mark = std::find_if(carried.begin(), carried.end(), [](auto& one) { return one.code == waiting_code; });
    if (mark == carried.end() || mark == carried.begin()) return std::nullopt;
    auto fail = *std::prev(mark);
    fail.uncertain = fail.uncertain || mark->uncertain;
    return fail;
}

} // namespace wcsap::spf
