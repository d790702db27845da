#include "filters/sapcbv/probe_result.h"

#include "filters/common/fields.h"
#include "wcsap/core/enum_names.h"
#include "wcsap/core/format.h"

namespace wcsap {
namespace {

constexpr auto outcome_names =
    enum_names<ProbeResult::Outcome>("not-tried", "dns-failure", "unreachable", "welcome-refused", "helo-refused",
                                     "needs-smtputf8", "from-refused", "rcpt-unclear", "no-mailbox", "accepted");
constexpr std::string_view claim_mark = "pending\n";
constexpr std::size_t first_dialogue_field = 5;

bool is_claim(const std::optional<std::string>& value) { return value && value->starts_with(claim_mark); }

} // namespace

std::string_view name_of(ProbeResult::Outcome outcome) { return outcome_names.of(outcome); }

std::string ProbeResult::encode() const {
    auto value = format("{}\n{}\n{}\n{}\n{}", name_of(outcome), permanent ? "5xx" : "-", to_field(time),
                        printable(host), printable(reply));
    for (const auto& line : dialogue) value.append("\n").append(printable(line));
    return value;
}

std::optional<ProbeResult> ProbeResult::decode(const std::optional<std::string>& value) {
    const Fields fields(value);
    const auto outcome = outcome_names.find(fields.text(0));
    if (!outcome) return std::nullopt;
    ProbeResult result{*outcome, fields.text(1) == "5xx", fields.text(3), fields.text(4), fields.time(2), {}, true};
    for (std::size_t i = first_dialogue_field; i < fields.size(); ++i) result.dialogue.push_back(fields.text(i));
    return result;
}

ProbeResult probe_once(Call& call, const std::string& key, const std::function<ProbeResult()>& probe,
                       const std::function<Millis(const ProbeResult&)>& lifetime_of) {
    const auto is_free = [](const auto& value) { return !is_claim(value) && !ProbeResult::decode(value); };
    for (auto stored = call.read(key); stored.available;) {
        if (auto known = ProbeResult::decode(stored.value)) return std::move(*known);
        if (call.remaining() == 0ms) return {.reply = "TotalWaitTime ran out"};
        if (is_claim(stored.value)) {
            stored = call.await_change(key, stored);
            continue;
        }
        // The claim lapses with this call's deadline, so a killed call holds nobody up for longer.
        stored = call.update(key, [&](const auto& current) {
            return is_free(current)
                       ? std::optional(Store::Change{std::string(claim_mark) + call.id(), call.remaining() + 250ms})
                       : std::nullopt;
        });
        if (!stored.available || !is_free(stored.value)) continue;
        auto result = probe();
        result.time = call.time();
        call.write(key, result.encode(),
                   result.outcome <= ProbeResult::Outcome::dns_failure ? 0ms : lifetime_of(result));
        return result;
    }
    return {.reply = "the store cannot be used, so probes cannot be limited"};
}

} // namespace wcsap
