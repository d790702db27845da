#include "filters/grey/grey.h"

#include "filters/common/fields.h"
#include "filters/grey/sender_tags.h"
#include "filters/sapcbv/probe_session.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

enum class Stage { first_try, too_early, retried, known };

std::string trust_key(const std::string& source) { return "greytrust:" + source; }

Finding without_store() {
    return {.code = "grey.unknown", .detail = "the store cannot be used, so nothing is greylisted", .uncertain = true};
}

} // namespace

GreyFilter::GreyFilter(GreySettings settings, ProbeSettings probe, std::shared_ptr<const spf::Checker> spf)
    : settings_(std::move(settings)), probe_(std::move(probe)), spf_(std::move(spf)) {
    if (settings_.retry_window <= settings_.delay)
        throw ConfigError("GreyRetryWindow must be longer than GreyDelay, or no retry could ever pass");
}

void GreyFilter::ask_early(Call& call) const {
    if (settings_.pool_by_spf) spf::ask_early(call, call.envelope().sender.domain);
}

void GreyFilter::run(Call& call) const { call.report(judge(call)); }

Finding GreyFilter::judge(Call& call) const {
    if (auto why = reason_to_skip(call); !why.empty()) return {.code = "grey.skipped", .detail = std::move(why)};
    const auto source = source_of(call);
    if (settings_.trust_after > 0) {
        const auto trust = call.read(trust_key(source));
        if (!trust.available) return without_store();
        if (const auto retries = Fields(trust.value).number(0); retries >= settings_.trust_after) {
            call.write(trust_key(source), *trust.value, settings_.max_age);
            return {.code = "grey.trusted",
                    .detail = format("{} has retried {} times", source, retries),
                    .setting = "GreyTrustAfter"};
        }
    }
    return judge_triplet(call, source);
}

std::string GreyFilter::reason_to_skip(Call& call) const {
    const auto& envelope = call.envelope();
    if (std::any_of(settings_.exempt.begin(), settings_.exempt.end(),
                    [&](const auto& range) { return range.contains(envelope.client); }))
        return "the client is in NoGreyIP";
    if (iequals(envelope.request.given(Parameter::state).value_or(""), "MAIL")) return "there is no recipient yet";
    // A callback does not retry, and its site may be holding our mail, or our own callback, until it gets an answer.
    return may_be_a_callback(call, probe_) ? "this may be another site's callback" : "";
}

std::string GreyFilter::source_of(Call& call) const {
    if (settings_.pool_by_spf && spf_->sender(call).result == spf::Result::pass) return call.envelope().sender.domain;
    return network_of(call.envelope().client).text();
}

Finding GreyFilter::judge_triplet(Call& call, const std::string& source) const {
    const auto& envelope = call.envelope();
    const auto triplet = format("{} {} {}", source, fold_sender(envelope.sender),
                                lowercase(envelope.recipient.value_or(Mailbox{}).text()));
    auto stage = Stage::first_try;
    Millis waited{};
    const auto stored = call.update("grey:" + triplet, [&](const auto& current) -> std::optional<Store::Change> {
        const Fields fields(current);
        waited = call.time() - fields.time(1);
        if (fields.text(0) == "passed")
            stage = Stage::known;
        else if (fields.text(0) != "waiting" || waited > settings_.retry_window || waited < -settings_.retry_window)
            stage = Stage::first_try;
        else
            stage = waited < settings_.delay ? Stage::too_early : Stage::retried;
        if (stage == Stage::too_early) return std::nullopt;
        if (stage == Stage::first_try)
            return Store::Change{format("waiting\n{}", to_field(call.time())), settings_.retry_window};
        return Store::Change{format("passed\n{}", fields.number(1)), settings_.max_age};
    });
    if (!stored.available) return without_store();
    if (stage == Stage::known) return {.code = "grey.known", .detail = triplet + " has passed before"};
    if (stage == Stage::retried) {
        call.update(trust_key(source), [&](const auto& current) {
            return Store::Change{std::to_string(Fields(current).number(0) + 1), settings_.max_age};
        });
        call.add_header("X-Greylist",
                        format("delayed {} seconds by wcsap", std::chrono::floor<Seconds>(waited).count()));
        return {.code = "grey.retried", .detail = format("{} retried after {}", triplet, describe(waited))};
    }
    const auto left = std::chrono::ceil<Seconds>(settings_.delay - (stage == Stage::first_try ? 0ms : waited));
    return {.code = stage == Stage::first_try ? "grey.new" : "grey.early",
            .text = format("greylisted, try again in {} seconds", left.count()),
            .detail = stage == Stage::first_try ? triplet + " is new"
                                                : format("{} retried after only {}", triplet, describe(waited)),
            .response = Response::of_code(451),
            .setting = "GreyDelay"};
}

} // namespace wcsap
