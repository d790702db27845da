#include "wcsap/core/verdict.h"

#include "wcsap/core/enum_names.h"
#include "wcsap/core/format.h"
#include "wcsap/core/text.h"

namespace wcsap {
namespace {
constexpr auto action_names = enum_names<Action>("none", "accept", "reject", "defer", "quarantine");
}

std::string_view name_of(Action action) { return action_names.of(action); }

std::optional<Action> parse_action(std::string_view name) { return action_names.find(name); }

Verdict Verdict::from(std::string_view test, const Finding& finding) {
    Verdict verdict{.action = finding.response.action,
                    .test = std::string(test),
                    .reason = finding.text,
                    .cause = finding.code,
                    .setting = finding.setting,
                    .text = format("{} by WCSAP {}",
                                   finding.response.action == Action::quarantine ? "Quarantined" : "Accepted", test)};
    if (verdict.refuses()) {
        verdict.code = finding.response.code;
        verdict.status = format("{}.{}", verdict.code / 100, finding.status);
        verdict.text = format("{} by WCSAP {}{}{}", verdict.action == Action::reject ? "Rejected" : "Deferred", test,
                              finding.text.empty() ? "" : ": ", finding.text);
    }
    return verdict;
}

Verdict Verdict::of_reply(int code, std::string status, const std::string& text, const std::string& cause) {
    return {.action = code < 400 ? Action::accept : Response::of_code(code).action,
            .code = code,
            .status = std::move(status),
            .test = uppercase(cause.substr(0, cause.find('.'))),
            .reason = text,
            .cause = cause,
            .text = text};
}

Verdict Verdict::local_fault(std::string_view kind) {
    return {.action = Action::defer,
            .code = 451,
            .status = "4.3.5",
            .reason = format("local {} error", kind),
            .cause = format("error.{}", kind),
            .text = format("Deferred by WCSAP: local {} error, try again later", kind)};
}

std::string Verdict::reply() const { return printable(format("{} {} {}", code, status, text), max_reply_length); }

} // namespace wcsap
