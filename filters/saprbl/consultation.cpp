#include "filters/saprbl/consultation.h"

#include "filters/common/client_name.h"
#include "filters/saprbl/stray_answers.h"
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
    Lessons lessons;
    auto& trust = lessons.trust;
    if (is_suspended() && is_health_due()) check_health(trust, patience(), false);
    Outcome outcome{.result = Result::not_listed, .detail = "does not list it"};
    if (!trust.is_suspended(known_)) {
        const auto asked = subjects(true);
        if (wants(RblSite::Subject::client_name) || is_suspended())
            began = call_->elapsed(); // These could not be asked early.
        if (wants(RblSite::Subject::client_name) && client_names(*call_).unknown())
            outcome = {.result = Result::unknown, .detail = "cannot be asked: the client's name is unknown"};
        for (const auto& subject : asked) call_->ask_early(site_->question(subject.prefix));
        for (const auto& subject : asked) {
            auto answer = ask(subject, patience(), lessons);
            if (answer.result >= outcome.result || answer.result == Result::listed) outcome = std::move(answer);
            if (outcome.result == Result::listed) break;
        }
        const bool listed = outcome.result == Result::listed;
        if (listed || is_health_due())
            check_health(trust, listed ? settings_->slow_limit : patience(), listed && !outcome.cached);
        if (listed && !trust.believes_listing(known_))
            outcome = {.result = Result::unknown, .detail = outcome.detail + ", but its health could not be checked"};
    }
    learn(lessons);
    if (trust.is_suspended(known_)) {
        call_->warn(format("the list {} is suspended: it lists its never-listed test entry (RFC 5782)", site_->name()));
        return {.result = Result::unknown, .detail = "is suspended"};
    }
    if (trust.tested() == Health::no_test_entry && is_health_due())
        call_->warn(format(
            "the list {} lacks its always-listed test entry (RFC 5782); it may be dead, or may not serve this resolver",
            site_->name()));
    return outcome;
}

Consultation::Outcome Consultation::ask(const Subject& subject, Millis patience, Lessons& lessons) const {
    // The call's deadline, not the list, may be what cuts the wait short.
    const bool fair = call_->remaining() > patience;
    const auto& answer = call_->lookup(site_->question(subject.prefix), patience);
    if (!answer.cached && answer.status != DnsStatus::failed && (fair || !is_slow(answer)) &&
        (!lessons.timed || is_slow(answer)))
        lessons.timed = answer;
    if (answer.unknown())
        return {.result = Result::unknown, .detail = is_slow(answer) ? "is too slow to wait for" : "cannot be reached"};
    const auto reading = site_->read(answer);
    const auto& [listings, errors, strays] = reading;
    lessons.matched = lessons.matched || !listings.empty();
    if (!strays.empty()) lessons.stray = strays.front();
    if (!errors.empty())
        call_->warn(format(
            "the list {} answers {}, which is an error and not a listing: it may refuse this resolver, or have closed",
            site_->name(), join(errors, ", ")));
    if (reading.is_refusal())
        return {.result = Result::unknown, .detail = "answers with the error " + join(errors, ", ")};
    if (listings.empty())
        return {.result = Result::not_listed,
                .detail = answer.found() ? format("answers {}, which is not {}", join(answer.records, ", "),
                                                  strays.empty() ? "in its mask" : "among its codes")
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

void Consultation::check_health(ListTrust& trust, Millis patience, bool after_fresh_listing) const {
    const auto began = call_->elapsed();
    trust.see_never_listed(*site_, call_->lookup(never_listed(after_fresh_listing), patience));
    if (trust.is_vouched_for() && is_health_due())
        trust.see_always_listed(*site_, call_->lookup(site_->always_listed(), patience - (call_->elapsed() - began)));
}

void Consultation::learn(const Lessons& lessons) const {
    const auto now = call_->time();
    const auto& timed = lessons.timed;
    const auto health = lessons.trust.tested();
    const bool strayed = !lessons.matched && is_stray_news(*site_, known_, lessons.stray, now);
    const bool back_in_codes = lessons.matched && known_.strays > 0;
    if (!timed && !health && !is_health_due() && !strayed && !back_in_codes) return;
    bool rested = false;
    bool straying = false;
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
        record.has_matched = record.has_matched || lessons.matched;
        if (lessons.matched) record.strays = 0;
        straying = strayed && count_stray(*site_, record, lessons.stray, now);
        return Store::Change{record.encode(), SiteRecord::lifetime};
    });
    if (straying)
        call_->warn(format("the list {} {}; if it should be, add it to codes=", site_->name(),
                           describe_straying(lessons.stray)));
    if (rested)
        call_->warn(format("the list {} stays slower than SlowRBLSiteLimit and is rested for {}", site_->name(),
                           describe(settings_->rest_time)));
}

} // namespace wcsap
