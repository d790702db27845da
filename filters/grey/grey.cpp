#include "filters/grey/grey.h"

#include "filters/client/name_traits.h"
#include "filters/common/client_name.h"
#include "filters/common/fields.h"
#include "filters/grey/sender_tags.h"
#include "filters/sapcbv/probe_session.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

enum class Stage { first_try, too_early, retried, known };

std::string trust_key(const std::string& source) { return "greytrust:" + source; }

struct Standing {
    Stage stage = Stage::first_try;
    /// Since the first try.
    Millis waited{};
    std::string triplet{};
};

std::string passed_since(WallTime first_try) { return format("passed\n{}", to_field(first_try)); }

/// Counts this try. Nothing if the store cannot be used.
std::optional<Standing> take_try(Call& call, const std::string& source, const GreySettings& settings) {
    const auto& envelope = call.envelope();
    Standing standing{.triplet = format("{} {} {}", source, fold_sender(envelope.sender),
                                        lowercase(envelope.recipient.value_or(Mailbox{}).text()))};
    const auto stored =
        call.update("grey:" + standing.triplet, [&](const auto& current) -> std::optional<Store::Change> {
            const Fields fields(current);
            const auto waited = call.time() - fields.time(1);
            const bool passed = fields.text(0) == "passed";
            if (!passed &&
                (fields.text(0) != "waiting" || waited > settings.retry_window || waited < -settings.retry_window)) {
                standing.stage = Stage::first_try;
                standing.waited = 0ms;
                return Store::Change{format("waiting\n{}", to_field(call.time())), settings.retry_window};
            }
            standing.stage = passed ? Stage::known : waited < settings.delay ? Stage::too_early : Stage::retried;
            standing.waited = waited;
            if (standing.stage == Stage::too_early) return std::nullopt;
            return Store::Change{passed_since(fields.time(1)), settings.max_age};
        });
    return stored.available ? std::optional(std::move(standing)) : std::nullopt;
}

/// `.example.net` for a server with a confirmed name there; empty for an end user's machine, or without a name.
std::string named_pool(Call& call) {
    const auto& envelope = call.envelope();
    if (!envelope.client_name &&
        !call.lookup({.name = envelope.client.pointer_name(), .type = DnsType::ptr, .presumed_absent = true}).found())
        return "";
    for (const auto& name : client_names(call).confirmed) {
        const auto traits = NameTraits::of(name, envelope.client);
        if (!traits.is_end_user() && (is_full_name(envelope.helo) || !traits.hangs_on_neighbours(false)) &&
            contains(name, "."))
            return '.' + registered_domain(name);
    }
    return "";
}

Finding without_store() {
    return {.code = "grey.unknown", .detail = "the store cannot be used, so nothing is greylisted", .uncertain = true};
}

} // namespace

GreyFilter::GreyFilter(GreySettings settings, ProbeSettings probe, std::shared_ptr<const spf::Checker> spf,
                       ExemptClients exempt)
    : settings_(std::move(settings)), probe_(std::move(probe)), spf_(std::move(spf)), exempt_(std::move(exempt)) {
    if (settings_.retry_window <= settings_.delay)
        throw ConfigError("GreyRetryWindow must be longer than GreyDelay, or no retry could ever pass");
}

void GreyFilter::ask_early(Call& call) const {
    if (settings_.pool_by_spf) spf::ask_early(call, call.envelope().sender.domain);
}

void GreyFilter::run(Call& call) const { call.report(judge(call)); }

Finding GreyFilter::judge(Call& call) const {
    if (auto why = reason_to_skip(call); !why.empty()) return {.code = "grey.skipped", .detail = std::move(why)};
    const auto source = is_spf_pool(call) ? call.envelope().sender.domain : network_of(call.envelope().client).text();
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
    return may_be_a_callback(call, probe_) ? "this may be another site's callback" : exempt_.find(call);
}

bool GreyFilter::is_spf_pool(Call& call) const { return settings_.pool_by_spf && spf_->sender(call).vouches(); }

Finding GreyFilter::judge_triplet(Call& call, const std::string& source) const {
    auto standing = take_try(call, source, settings_);
    if (!standing) return without_store();
    if (const auto pool = standing->stage == Stage::known || is_spf_pool(call) ? "" : named_pool(call); !pool.empty()) {
        auto other = take_try(call, pool, settings_).value_or(*standing);
        if (std::pair(other.stage, other.waited) > std::pair(standing->stage, standing->waited))
            std::swap(other, *standing);
        if (standing->stage >= Stage::retried && other.stage < Stage::retried)
            call.write("grey:" + other.triplet, passed_since(call.time() - standing->waited), settings_.max_age);
    }
    const auto& [stage, waited, triplet] = *standing;
    if (stage == Stage::known) return {.code = "grey.known", .detail = triplet + " has passed before"};
    if (stage == Stage::retried) {
        call.update(trust_key(source), [&](const auto& current) {
            return Store::Change{std::to_string(Fields(current).number(0) + 1), settings_.max_age};
        });
        call.add_header("X-Greylist",
                        format("delayed {} seconds by wcsap", std::chrono::floor<Seconds>(waited).count()));
        return {.code = "grey.retried", .detail = format("{} retried after {}", triplet, describe(waited))};
    }
    const auto left = std::chrono::ceil<Seconds>(settings_.delay - waited);
    return {.code = stage == Stage::first_try ? "grey.new" : "grey.early",
            .text = format("greylisted, try again in {} seconds", left.count()),
            .detail = stage == Stage::first_try ? triplet + " is new"
                                                : format("{} retried after only {}", triplet, describe(waited)),
            .response = Response::of_code(451),
            .setting = "GreyDelay"};
}

} // namespace wcsap
