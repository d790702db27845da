#include "wcsap/core/call.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"

#include <algorithm>
#include <utility>

namespace wcsap {
namespace {
/// RFC 5322 2.1.1.
constexpr std::size_t max_header_length = 998;

void soften_if_uncertain(Finding& finding) {
    if (!finding.uncertain) return;
    finding.response.points = std::min(finding.response.points, 0);
    if (finding.response.action == Action::reject) finding.response = Response::of_code(451);
}
} // namespace

class Call::RecordedLink final : public SmtpLink {
public:
    RecordedLink(Call& call, std::unique_ptr<SmtpLink> link) : call_(call), link_(std::move(link)) {}

    SmtpReply exchange(std::string_view command, Millis patience) override {
        auto reply = link_->exchange(command, call_.within_deadline(patience));
        call_.record(SmtpEvidence{SmtpEvidence::Step::exchange, std::string(command), reply});
        return reply;
    }

    void send_ahead(const Strings& commands) override { link_->send_ahead(commands); }

    std::optional<SmtpReply> collect(std::string_view command, Millis patience) override {
        auto reply = link_->collect(command, call_.within_deadline(patience));
        if (reply) call_.record(SmtpEvidence{SmtpEvidence::Step::exchange, std::string(command), *reply});
        return reply;
    }

    void hang_up(const Strings& commands) override {
        link_->hang_up(commands);
        for (const auto& command : commands) call_.record(SmtpEvidence{SmtpEvidence::Step::exchange, command, {}});
    }

    LinkStatus start_tls(const std::string& server_name, Millis patience) override {
        const auto status = link_->start_tls(server_name, call_.within_deadline(patience));
        call_.record(SmtpEvidence{SmtpEvidence::Step::tls, server_name, {status}});
        return status;
    }

private:
    Call& call_;
    std::unique_ptr<SmtpLink> link_;
};

Call::Call(const Envelope& envelope, World world, Millis allowed, CallRecord& record)
    : envelope_(envelope), world_(world), allowed_(allowed), record_(record) {}

Millis Call::elapsed() const { return std::chrono::floor<Millis>(world_.clock.elapsed()); }

Millis Call::remaining() const { return std::max(allowed_ - elapsed(), 0ms); }

Millis Call::within_deadline(Millis patience) const { return std::clamp(patience, 0ms, remaining()); }

const DnsAnswer& Call::lookup(const DnsQuestion& question, Millis patience) {
    for (const auto& [asked, answer] : answers_)
        if (asked == question) return answer;
    if (!fits_dns(question.name)) return answers_.emplace_back(question, DnsAnswer{DnsStatus::no_domain}).second;
    auto answer = world_.resolver.lookup(question, within_deadline(patience));
    if (!question.secret.empty() && question.type == DnsType::txt)
        for (auto& text : answer.records) text = ireplace(text, question.secret, "[key]");
    record(DnsEvidence{question.shown(), question.type, answer});
    return answers_.emplace_back(question, std::move(answer)).second;
}

void Call::ask_early(const DnsQuestion& question, Resolver::FollowUp follow_up) {
    if (fits_dns(question.name)) world_.resolver.ask_early(question, std::move(follow_up));
}

Stored Call::read(const std::string& key) {
    auto stored = world_.store.get(key);
    record(StateEvidence{key, stored});
    return stored;
}

Stored Call::update(const std::string& key, const Store::Updater& updater) {
    auto stored = world_.store.update(key, updater);
    record(StateEvidence{key, stored});
    return stored;
}

Stored Call::await_change(const std::string& key, const Stored& seen) {
    auto stored = seen;
    for (Millis pause = 2ms; stored == seen && remaining() > 0ms; pause = std::min(pause * 2, 100ms)) {
        world_.clock.sleep(within_deadline(pause));
        stored = world_.store.get(key);
    }
    record(StateEvidence{key, stored});
    return stored;
}

void Call::write(const std::string& key, std::string value, Millis lifetime) {
    world_.store.put({{key, std::move(value), lifetime}});
}

Dialer::Raced Call::dial(const Endpoint& endpoint, Millis patience, const Dialer::Rivals& rivals) {
    const auto record_dial = [&](const Endpoint& dialed, LinkStatus status) {
        record(SmtpEvidence{SmtpEvidence::Step::dial, dialed.text(), {status}});
    };
    const Dialer::Rivals recorded_rivals = [&] {
        record_dial(endpoint, LinkStatus::slow);
        return rivals();
    };
    auto raced = world_.dialer.race(endpoint, within_deadline(patience), rivals ? recorded_rivals : nullptr);
    for (const auto& attempt : raced.attempts) record_dial(attempt.endpoint, attempt.status);
    if (raced.link) raced.link = std::make_unique<RecordedLink>(*this, std::move(raced.link));
    return raced;
}

bool Call::is_own_address(const IpAddress& address) {
    if (address == envelope_.local_address) return true;
    const bool own = world_.dialer.is_own_address(address);
    record(HostEvidence{"owns " + address.text(), own ? "yes" : "no"});
    return own;
}

const std::string& Call::own_name() {
    if (own_name_.empty()) own_name_ = parse_domain(envelope_.local_name.value_or("")).value_or("");
    if (own_name_.empty()) {
        own_name_ = world_.dialer.host_name();
        record(HostEvidence{"name", own_name_});
    }
    return own_name_;
}

void Call::report(Finding finding) {
    soften_if_uncertain(finding);
    current_test().findings.push_back(std::move(finding));
}

bool Call::report(Finding finding, SecondLook second_look) {
    auto& findings = current_test().findings;
    if (finding.response.stops_mail())
        second_look(*this, finding);
    else if (finding.response.points > 0)
        provisional_.push_back({record_.tests.size() - 1, findings.size(), second_look});
    report(std::move(finding));
    return findings.back().response.decides();
}

void Call::reconsider_points() {
    for (const auto& [test, index, second_look] : std::exchange(provisional_, {})) {
        auto& finding = record_.tests[test].findings[index];
        const int before = finding.response.points;
        second_look(*this, finding);
        soften_if_uncertain(finding);
        record_.score += finding.response.points - before;
    }
}

bool Call::withdraw_response() {
    current_test().findings.back().response = {};
    return !doubt_.empty();
}

void Call::note(std::string text) { current_test().notes.push_back(std::move(text)); }

void Call::warn(std::string text) {
    if (std::find(record_.warnings.begin(), record_.warnings.end(), text) == record_.warnings.end())
        record_.warnings.push_back(std::move(text));
}

std::string header_line(std::string_view name, std::string_view value) {
    return printable(format("{}: {}", name, value), max_header_length);
}

void Call::add_header(std::string_view name, std::string_view value) {
    record_.headers.push_back(header_line(name, value));
}

void Call::skip_test(std::string name) { skipped_.push_back(std::move(name)); }

void Call::doubt(std::string why) {
    if (doubt_.empty()) doubt_ = std::move(why);
}

void Call::record(decltype(Evidence::fact) fact) { current_test().evidence.push_back({elapsed(), std::move(fact)}); }

TestReport& Call::current_test() {
    if (record_.tests.empty()) record_.tests.emplace_back();
    return record_.tests.back();
}

} // namespace wcsap
