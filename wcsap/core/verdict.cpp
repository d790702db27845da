#include "wcsap/core/verdict.h"

#include "wcsap/core/enum_names.h"
#include "wcsap/core/format.h"
#include "wcsap/core/text.h"

namespace wcsap {
namespace {
constexpr auto action_names = enum_names<Action>("none", "accept", "reject", "defer", "quarantine", "tag");
constexpr std::string_view separate_suffix = ".separate";
} // namespace

std::string_view name_of(Action action) { return action_names.of(action); }

std::optional<Action> parse_action(std::string_view name) { return action_names.find(name); }

Verdict Verdict::from(std::string_view test, const Finding& finding) {
    const auto action = finding.response.action;
    const auto* verb = action == Action::quarantine ? "Quarantined" : action == Action::tag ? "Tagged" : "Accepted";
    Verdict verdict{.action = action,
                    .test = std::string(test),
                    .reason = finding.text,
                    .cause = finding.code,
                    .setting = finding.setting,
                    .text = format("{} by WCSAP {}", verb, test)};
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

Verdict Verdict::of_separate_message(std::string_view topic) {
    // RFC 5321 4.5.3.1.10: a client takes this for "too many recipients", and sends the rest in another transaction.
    return of_reply(452, "4.5.3", "Send to this recipient in a separate message",
                    format("{}{}", topic, separate_suffix));
}

bool Verdict::asks_for_separate_message() const { return cause.ends_with(separate_suffix); }

std::string Verdict::reply() const { return printable(format("{} {} {}", code, status, text), max_reply_length); }

} // namespace wcsap
