#include "wcsap/core/words.h"
#include "wcsap/log/log_format.h"

#include <algorithm>
#include <utility>

namespace wcsap {
namespace {

struct Damaged : std::exception {};

template <class T> T required(std::optional<T> value) {
    if (!value) throw Damaged();
    return std::move(*value);
}

/// A line's words, taken from the front.
class Line {
public:
    explicit Line(std::string_view text) : words_(required(parse_words(text))) {}

    [[nodiscard]] bool done() const { return next_ == words_.size(); }
    std::string word() {
        if (done()) throw Damaged();
        return std::move(words_[next_++]);
    }
    Strings rest() {
        words_.erase(words_.begin(), words_.begin() + static_cast<std::ptrdiff_t>(std::exchange(next_, 0)));
        return std::exchange(words_, {});
    }
    std::pair<std::string, std::string> option() {
        const auto text = word();
        const auto equals = text.find('=');
        if (equals == std::string::npos) throw Damaged();
        return {text.substr(0, equals), text.substr(equals + 1)};
    }

private:
    Strings words_;
    std::size_t next_ = 0;
};

int parse_small_number(std::string_view text) {
    const auto number = required(parse_integer(text));
    if (number < -1'000'000'000 || number > 1'000'000'000) throw Damaged();
    return static_cast<int>(number);
}

/// "12ms" or "12.345ms".
Micros parse_duration(std::string_view text) {
    if (!text.ends_with("ms")) throw Damaged();
    text.remove_suffix(2);
    const auto dot = text.find('.');
    return Millis(parse_small_number(text.substr(0, dot))) +
           Micros(dot == std::string_view::npos ? 0 : parse_small_number(text.substr(dot + 1)));
}

Millis parse_millis(std::string_view text) { return std::chrono::floor<Millis>(parse_duration(text)); }

DnsEvidence parse_dns(Line& line) {
    DnsEvidence dns;
    dns.type = required(parse_dns_type(line.word()));
    dns.name = line.word();
    dns.answer.status = required(parse_dns_status(line.word()));
    const auto source = line.word();
    dns.answer.cached = source == "cached";
    if (!dns.answer.cached) dns.answer.took = parse_millis(source);
    dns.answer.records = line.rest();
    return dns;
}

decltype(Evidence::fact) parse_fact(Line& line) {
    using Step = SmtpEvidence::Step;
    const auto kind = line.word();
    if (kind == "dns") return parse_dns(line);
    auto subject = line.word();
    auto outcome = line.word();
    if (kind == "host") return HostEvidence{std::move(subject), std::move(outcome)};
    if (kind == "message") {
        if ((outcome != "ok" && outcome != "failed") || line.done()) throw Damaged();
        return MessageEvidence{std::move(subject), outcome == "ok", line.rest()};
    }
    if (kind == "state") {
        if (outcome != "found" && outcome != "absent" && outcome != "unavailable") throw Damaged();
        return StateEvidence{
            std::move(subject),
            {outcome != "unavailable", line.done() ? std::nullopt : std::optional(join(line.rest(), "\n"))}};
    }
    if (kind != "dial" && kind != "tls" && kind != "smtp") throw Damaged();
    const auto step = kind == "dial" ? Step::dial : kind == "tls" ? Step::tls : Step::exchange;
    return SmtpEvidence{step, std::move(subject), {required(parse_link_status(outcome)), line.rest()}};
}

// Options that this release does not know are passed over, so that a later one can add some.
Finding parse_finding(Line& line) {
    Finding finding{line.word()};
    finding.response.action = required(parse_action(line.word()));
    finding.text = line.word();
    while (!line.done()) {
        auto [name, value] = line.option();
        if (name == "code") finding.response.code = parse_small_number(value);
        if (name == "points") finding.response.points = std::clamp(parse_small_number(value), -1000, 1000);
        if (name == "junk") finding.response.junk = true;
        if (name == "uncertain") finding.uncertain = true;
        if (name == "status") finding.status = value;
        if (name == "setting") finding.setting = value;
        if (name == "detail") finding.detail = std::move(value);
    }
    return finding;
}

Verdict parse_verdict(Line& line) {
    Verdict verdict{.action = required(parse_action(line.word())), .code = 0};
    while (!line.done()) {
        auto [name, value] = line.option();
        if (name == "test") verdict.test = value;
        if (name == "cause") verdict.cause = value;
        if (name == "setting") verdict.setting = value;
        if (name == "reason") verdict.reason = std::move(value);
    }
    return verdict;
}

void parse_reply(std::string_view reply, Verdict& verdict) {
    const auto status_end = reply.find(' ', 4);
    if (status_end == std::string_view::npos) throw Damaged();
    verdict.code = parse_small_number(reply.substr(0, 3));
    verdict.status = reply.substr(4, status_end - 4);
    verdict.text = reply.substr(status_end + 1);
}

void parse_request(Line& line, Request& request) {
    while (!line.done()) {
        auto [name, value] = line.option();
        if (name == "only")
            for (const auto test : split(value, ',')) request.only_tests.emplace_back(test);
        else if (const auto parameter = find_parameter(name))
            request.set(*parameter, std::move(value));
    }
}

void parse_test_line(Line line, CallRecord& record) {
    if (record.tests.empty()) throw Damaged();
    auto& test = record.tests.back();
    const auto kind = line.word();
    if (kind == "note")
        test.notes.push_back(line.word());
    else if (kind == "finding")
        record.score += test.findings.emplace_back(parse_finding(line)).response.points;
    else
        test.evidence.push_back({parse_millis(kind), parse_fact(line)});
}

void parse_body_line(std::string_view text, CallRecord& record) {
    if (text.starts_with(' ')) return parse_test_line(Line(text), record);
    const auto kind = text.substr(0, text.find(' '));
    const auto rest = text.substr(std::min(kind.size() + 1, text.size()));
    if (kind == "reply") return parse_reply(rest, record.verdict);
    if (kind == "withheld-reply" && record.withheld) return parse_reply(rest, *record.withheld);
    Line line(rest);
    if (kind == "request") {
        parse_request(line, record.request);
    } else if (kind == "test") {
        auto& test = record.tests.emplace_back(TestReport{line.word()});
        line.word(); // The result is there for people; the findings hold it too.
        test.took = parse_duration(line.word());
    } else if (kind == "header" || kind == "warning") {
        (kind == "header" ? record.headers : record.warnings).push_back(line.word());
    } else if (kind == "verdict") {
        record.verdict = parse_verdict(line);
    } else if (kind == "withheld") {
        record.withheld = parse_verdict(line);
    } else {
        throw Damaged();
    }
}

} // namespace

std::optional<CallRecord> parse_block(std::string_view block) try {
    auto lines = split(block, '\n');
    std::erase(lines, "");
    if (lines.size() < 2) return std::nullopt;
    Line first(lines.front());
    Line last(lines.back());
    if (first.word() != "call" || last.word() != "end") return std::nullopt;
    CallRecord record;
    record.verdict.code = 0;
    record.started = required(parse_time(first.word()));
    record.id = first.word();
    record.front_end = first.word();
    if (first.word() != log_format_tag || last.word() != record.id) return std::nullopt;
    record.took = parse_duration(last.word());
    for (std::size_t i = 1; i + 1 < lines.size(); ++i) parse_body_line(lines[i], record);
    if (record.verdict.code == 0 || !record.request.get(Parameter::ip)) return std::nullopt;
    return record;
} catch (const Damaged&) {
    return std::nullopt;
}

} // namespace wcsap
