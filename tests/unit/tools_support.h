#pragma once

#include "tests/unit/support.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/engine.h"
#include "wcsap/log/log_format.h"
#include "wcsap/store/memory_store.h"
#include "wcsap/tools/logs/log_reader.h"

namespace wcsap::test::operator_tools {

constexpr WallTime noon{Millis(1'750'000'000'000)};

inline Request request_of(std::string ip, std::string from, std::string helo = "out.example.net") {
    Request request;
    request.set(Parameter::ip, std::move(ip));
    request.set(Parameter::cdn, std::move(helo));
    request.set(Parameter::from, std::move(from));
    request.set(Parameter::rcpt, "bob@example.org");
    return request;
}

inline CallRecord call_of(std::string id, WallTime time, std::string ip = "192.0.2.10",
                          std::string from = "ann@example.net") {
    return {.id = std::move(id),
            .started = time,
            .front_end = "command",
            .request = request_of(std::move(ip), std::move(from))};
}

inline tools::LogSelection log_of(const Scratch& scratch, const std::vector<CallRecord>& calls) {
    std::string text;
    for (const auto& call : calls) text += format_block(call, 0);
    return {{scratch.write("calls.log", text)}};
}

inline Engine engine_of(const Scratch& scratch, const std::string& settings, const std::string& rules = "") {
    scratch.write("wcsapfilter.txt", rules);
    LoadContext context;
    Engine engine({scratch.write("wcsap.ini", "DNSServer 127.0.0.1:1\n" + settings)}, context,
                  Engine::Indexes::in_memory);
    REQUIRE(join(context.warnings, "; ") == "");
    return engine;
}

/// A small Internet on a clock of its own. Each answer, good or bad, quick or slow, follows from the question and
/// the seed alone, so that a call can be made again under other settings.
class MadeUpWorld final : public Resolver, public Dialer, public Clock {
public:
    explicit MadeUpWorld(std::uint64_t seed) : seed_(seed) {}

    /// Through the log's format and back, as replay would meet it.
    CallRecord judge(const Engine& engine, const Request& request, WallTime time) {
        started_ = time;
        now_ = 0us;
        asked_.clear();
        dns_timeout_ = engine.settings().dns.timeout;
        auto record = engine.chain().judge(Envelope::parse(request), {*this, *this, store_, *this}, "0123456789abcdef");
        record.front_end = "command";
        const auto logged = parse_block(format_block(record, 0));
        REQUIRE(logged);
        return *logged;
    }

    [[nodiscard]] WallTime started() const override { return started_; }
    [[nodiscard]] Micros elapsed() const override { return now_; }
    void sleep(Millis duration) override { now_ += duration; }

    DnsAnswer lookup(const DnsQuestion& question, Millis patience) override {
        // Replay presumes that the recipient has no backup MX, so here it has none.
        if (question.name == "example.org" && question.type == DnsType::mx) return {DnsStatus::no_data};
        const auto topic = question.name + std::string(name_of(question.type));
        const auto needed = delay(topic);
        const auto took = std::min(needed, 2 * dns_timeout_);
        const auto in_flight = listened_ - asked_.try_emplace(topic, listened_).first->second;
        const auto outstanding = std::max(took - in_flight, 0ms);
        listened_ += std::min(outstanding, patience);
        if (!wait(outstanding, patience)) return {.status = DnsStatus::abandoned, .took = in_flight + patience};
        if (took < needed) return {.status = DnsStatus::timeout, .took = took};
        if (roll("fails" + topic, 25) == 0) return {.status = DnsStatus::failed, .took = took};
        auto records = records_for(question);
        return {records.empty() ? DnsStatus::no_domain : DnsStatus::found, std::move(records), took};
    }
    void ask_early(const DnsQuestion& question, FollowUp /*follow_up*/) override {
        asked_.try_emplace(question.name + std::string(name_of(question.type)), listened_);
    }

    Dialed dial(const Endpoint& endpoint, Millis patience) override {
        if (!wait(delay(endpoint.text()), patience)) return {LinkStatus::timeout};
        if (roll("refuses" + endpoint.text(), 6) == 0) return {LinkStatus::refused};
        return {LinkStatus::ok, std::make_unique<Link>(*this, endpoint.text())};
    }
    bool is_own_address(const IpAddress& address) override { return address.text() == "198.51.100.9"; }
    std::string host_name() override { return "mx.example.org"; }

private:
    class Link final : public SmtpLink {
    public:
        Link(MadeUpWorld& world, std::string server) : world_(world), server_(std::move(server)) {}

        SmtpReply exchange(std::string_view command, Millis patience) override {
            if (!ahead_.empty()) {
                REQUIRE(ahead_.front() == command);
                ahead_.erase(ahead_.begin());
            }
            const auto topic = server_ + std::string(command);
            const bool harmless = command == "NOOP" || command == "RSET" || command.starts_with("VRFY");
            if (!world_.wait(harmless ? 1ms : world_.delay(topic), patience)) return {LinkStatus::timeout};
            const auto luck = harmless ? 19 : world_.roll("reply" + topic, 20);
            if (luck == 0) return {LinkStatus::closed};
            if (luck == 1) return {LinkStatus::ok, {"451 4.7.1 \"Later\" \\ \x1b[0m"}};
            if (command.starts_with("RCPT") && luck < 10) return {LinkStatus::ok, {"550 5.1.1 User unknown"}};
            if (command.starts_with("EHLO") && luck < 8) return {LinkStatus::ok, {"250-mx", "250 STARTTLS"}};
            if (command.starts_with("EHLO") && luck < 14) return {LinkStatus::ok, {"250-mx", "250 PIPELINING"}};
            return {LinkStatus::ok,
                    {command.empty() || command == "STARTTLS" ? "220 Go on"
                     : command.starts_with("VRFY")            ? "252 Try"
                                                              : "250 Ok"}};
        }
        void send_ahead(const Strings& commands) override {
            REQUIRE(ahead_.empty());
            ahead_ = commands;
        }
        std::optional<SmtpReply> collect(std::string_view command, Millis patience) override {
            return exchange(command, patience);
        }
        void hang_up(const Strings& /*commands*/) override {}
        LinkStatus start_tls(const std::string& /*name*/, Millis /*patience*/) override {
            return world_.roll("tls" + server_, 3) == 0 ? LinkStatus::tls_failed : LinkStatus::ok;
        }

    private:
        MadeUpWorld& world_;
        std::string server_;
        Strings ahead_;
    };

    [[nodiscard]] std::uint64_t roll(const std::string& topic, std::uint64_t sides) const {
        return (stable_hash(topic + " salt", stable_hash(std::to_string(seed_))) >> 20) % sides;
    }

    [[nodiscard]] Millis delay(const std::string& topic) const {
        const auto luck = roll("delay" + topic, 40);
        return luck == 0 ? 1h : luck == 1 ? 2700ms : luck < 5 ? 900ms : 1ms;
    }

    bool wait(Millis needed, Millis patience) {
        now_ += std::min(needed, patience) + 170us;
        return needed <= patience;
    }

    [[nodiscard]] Strings records_for(const DnsQuestion& question) const {
        const auto& name = question.name;
        const auto one_of = [&](const std::vector<Strings>& choices) { return choices[roll(name, choices.size())]; };
        if (name.ends_with(".list.example")) {
            if (question.type == DnsType::txt) return {"see the list's page"};
            if (name.starts_with("1.0.0.127.") || name.starts_with("invalid.")) return {};
            if (name.starts_with("2.0.0.127.") || name.starts_with("test.")) return {"127.0.0.2"};
            return one_of({{}, {}, {}, {}, {}, {}, {}, {}, {}, {"127.0.0.2"}, {"127.0.0.4"}, {"127.255.255.254"}});
        }
        switch (question.type) {
        case DnsType::txt:
            return one_of({{},
                           {},
                           {},
                           {"v=spf1 ip4:192.0.2.0/25 -all"},
                           {"v=spf1 a mx ~all"},
                           {"v=spf1 ptr ?all"},
                           {"v=spf1 include:_spf.example.com exists:%{i}.%{d} ~all"},
                           {"v=spf1 broken"}});
        case DnsType::mx:
            return one_of({{}, {"0 "}, {"10 a." + name}, {"10 a." + name, "20 b." + name}, {"10 b." + name}});
        case DnsType::ptr: return one_of({{}, {"out.example.net"}, {"dyn-192-0-2-10.pool.isp.example"}});
        case DnsType::a:
            return one_of({{}, {"192.0.2.10"}, {"192.0.2.10"}, {"198.51.100.9"}, {"198.51.100.25", "198.51.100.26"}});
        default: return one_of({{}, {}, {"2001:db8::25"}});
        }
    }

    std::uint64_t seed_;
    WallTime started_{};
    Micros now_{};
    Millis dns_timeout_{};
    /// As in the real resolver, questions that are in flight get on while any look-up waits.
    Millis listened_{};
    std::map<std::string, Millis> asked_;
    MemoryStore store_{std::size_t{1} << 20, [this] { return started_; }};
};

} // namespace wcsap::test::operator_tools
