#include "filters/saprbl/consultation.h"

#include "filters/common/client_name.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

using Health = SiteRecord::Health;

constexpr int slow_calls_before_rest = 3;
constexpr Millis health_interval = 1h;
constexpr Millis health_retry = 5min;
constexpr std::size_t longest_reason = 250;

bool is_slow(const DnsAnswer& answer) {
    return answer.status == DnsStatus::abandoned || answer.status == DnsStatus::timeout;
}

} // namespace

Consultation::Consultation(Call& call, const ListSite& site, const RblSettings& settings)
    : call_(&call), site_(&site), settings_(&settings), known_(SiteRecord::decode(call.read(site.state_key()).value)) {}

bool Consultation::wants(RblSite::Subject subject) const {
    const auto& wanted = site_->settings().subjects;
    return std::find(wanted.begin(), wanted.end(), subject) != wanted.end();
}

std::vector<Consultation::Subject> Consultation::subjects(bool with_client_name) const {
    const auto& envelope = call_->envelope();
    if (site_->settings().lists_addresses()) return {{envelope.client.text(), envelope.client.reversed(), true}};
    Strings names;
    if (wants(RblSite::Subject::sender_domain)) names.push_back(envelope.sender.domain);
    if (wants(RblSite::Subject::helo_name)) names.push_back(envelope.helo);
    const auto given_by_sender = names.size();
    if (wants(RblSite::Subject::client_name) && with_client_name) {
        const auto& known = client_names(*call_);
        if (!known.confirmed.empty() || !site_->settings().allows) names.push_back(known.best().value_or(""));
    }
    std::vector<Subject> subjects;
    for (const auto& name : names) {
        if (!parse_domain(name) || !contains(name, ".") || IpAddress::parse(name)) continue;
        // Some lists hold host names, others only registered domains.
        for (const auto& asked : {name, registered_domain(name)})
            if (std::none_of(subjects.begin(), subjects.end(),
                             [&](const auto& other) { return other.prefix == asked; }))
                subjects.push_back({asked, asked, &name == names.data() + given_by_sender});
    }
    return subjects;
}

void Consultation::ask_early() const {
    if (is_resting()) return;
    if (!is_suspended()) {
        for (const auto& subject : subjects(false)) call_->ask_early(site_->question(subject.prefix));
        if (wants(RblSite::Subject::client_name)) ask_early_for_client_names(*call_);
    }
    if (!is_health_due()) return;
    call_->ask_early(never_listed(false));
    call_->ask_early(site_->always_listed());
}

/// A list can begin to list everything at any moment, so this answer must be as new as the listing that it vouches for.
DnsQuestion Consultation::never_listed(bool after_fresh_listing) const {
    auto question = site_->never_listed();
    question.fresh = after_fresh_listing || is_health_due();
    return question;
}

Consultation::Outcome Consultation::consult(Millis began) const {
    if (is_resting())
        return {.result = Result::unknown,
                .detail =
                    format("is too slow, and rests for another {}", describe(known_.rests_until - call_->time()))};
    const auto patience = [&] { return settings_->slow_limit - (call_->elapsed() - began); };
    auto health = is_suspended() && is_health_due() ? check_health(patience(), false) : std::nullopt;
    Outcome outcome{.result = Result::not_listed, .detail = "does not list it"};
    std::optional<DnsAnswer> timed;
    if (health.value_or(known_.health) != Health::lists_everything) {
        const auto asked = subjects(true);
        if (wants(RblSite::Subject::client_name) || is_suspended())
            began = call_->elapsed(); // These could not be asked early.
        if (wants(RblSite::Subject::client_name) && client_names(*call_).unknown())
            outcome = {.result = Result::unknown, .detail = "cannot be asked: the client's name is unknown"};
        for (const auto& subject : asked) call_->ask_early(site_->question(subject.prefix));
        for (const auto& subject : asked) {
            auto answer = ask(subject, patience(), timed);
            if (answer.result >= outcome.result || answer.result == Result::listed) outcome = std::move(answer);
            if (outcome.result == Result::listed) break;
        }
        // No listing is believed without a look at the entry that must not exist.
        const bool listed = outcome.result == Result::listed;
        if (listed || is_health_due())
            health = check_health(listed ? settings_->slow_limit : patience(), listed && !outcome.cached);
        if (listed && call_->lookup(site_->never_listed()).unknown())
            outcome = {.result = Result::unknown, .detail = outcome.detail + ", but its health could not be checked"};
    }
    learn(timed, health);
    if (health.value_or(known_.health) == Health::lists_everything) {
        call_->warn(format("the list {} is suspended: it lists its never-listed test entry (RFC 5782)", site_->name()));
        return {.result = Result::unknown, .detail = "is suspended"};
    }
    if (health == Health::no_test_entry && is_health_due())
        call_->warn(format(
            "the list {} lacks its always-listed test entry (RFC 5782); it may be dead, or may not serve this resolver",
            site_->name()));
    return outcome;
}

Consultation::Outcome Consultation::ask(const Subject& subject, Millis patience,
                                        std::optional<DnsAnswer>& timed) const {
    // The call's deadline, not the list, may be what cuts the wait short.
    const bool fair = call_->remaining() > patience;
    const auto& answer = call_->lookup(site_->question(subject.prefix), patience);
    if (!answer.cached && answer.status != DnsStatus::failed && (fair || !is_slow(answer)) &&
        (!timed || is_slow(answer)))
        timed = answer;
    if (answer.unknown())
        return {.result = Result::unknown, .detail = is_slow(answer) ? "is too slow to wait for" : "cannot be reached"};
    const auto [listings, errors] = site_->read(answer);
    if (!errors.empty())
        call_->warn(format(
            "the list {} answers {}, which is an error and not a listing: it may refuse this resolver, or have closed",
            site_->name(), join(errors, ", ")));
    if (listings.empty() && !errors.empty())
        return {.result = Result::unknown, .detail = "answers with the error " + join(errors, ", ")};
    if (listings.empty())
        return {.result = Result::not_listed,
                .detail = answer.found()
                              ? format("answers {}, which is not among its codes", join(answer.records, ", "))
                              : "does not list it"};
    Outcome outcome{Result::listed, subject.shown, format("lists {} as {}", subject.shown, join(listings, ", "))};
    outcome.cached = answer.cached;
    outcome.of_client = subject.of_client;
    if (!site_->settings().allows && !site_->settings().weight) {
        call_->ask_early(never_listed(!answer.cached));
        outcome.reason = printable(
            join(call_->lookup(site_->question(subject.prefix, DnsType::txt), settings_->slow_limit).records, "; "),
            longest_reason);
    }
    return outcome;
}

std::optional<Health> Consultation::check_health(Millis patience, bool after_fresh_listing) const {
    const auto began = call_->elapsed();
    const auto& never = call_->lookup(never_listed(after_fresh_listing), patience);
    if (!site_->read(never).listings.empty()) return Health::lists_everything;
    if (never.unknown() || !is_health_due()) return std::nullopt;
    const auto& always = call_->lookup(site_->always_listed(), patience - (call_->elapsed() - began));
    if (always.unknown()) return std::nullopt;
    return always.records.size() > site_->read(always).errors.size() ? Health::good : Health::no_test_entry;
}

void Consultation::learn(const std::optional<DnsAnswer>& timed, std::optional<Health> health) const {
    if (!timed && !health && !is_health_due()) return;
    const auto now = call_->time();
    bool rested = false;
    call_->update(site_->state_key(), [&](const auto& current) {
        auto record = SiteRecord::decode(current);
        if (timed) {
            record.learn_time(timed->took);
            record.times_slow = is_slow(*timed) ? record.times_slow + 1 : 0;
            rested = record.times_slow >= slow_calls_before_rest && settings_->rest_time > 0ms;
            if (rested) record.rests_until = now + settings_->rest_time;
        }
        if (health || is_health_due()) record.health_due = now + (health ? health_interval : health_retry);
        record.health = health.value_or(record.health);
        return Store::Change{record.encode(), SiteRecord::lifetime};
    });
    if (rested)
        call_->warn(format("the list {} stays slower than SlowRBLSiteLimit and is rested for {}", site_->name(),
                           describe(settings_->rest_time)));
}

} // namespace wcsap
