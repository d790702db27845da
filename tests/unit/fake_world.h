#pragma once

#include "wcsap/core/chain.h"
#include "wcsap/store/memory_store.h"

#include <map>

namespace wcsap::test {

using Changes = std::initializer_list<std::pair<Parameter, std::string>>;

/// DNS from a table, a store in memory, a clock that stands still, and no mail servers.
class FakeWorld final : public Resolver, public Dialer, public Clock {
public:
    void add(const std::string& name, DnsType type, std::string record) {
        auto& answer = zone_[{name, type}];
        answer.status = DnsStatus::found;
        answer.records.push_back(std::move(record));
    }

    void fail(const std::string& name, DnsType type) { zone_[{name, type}] = {DnsStatus::failed}; }

    /// Runs one test on the usual envelope with these changes.
    CallRecord judge(std::unique_ptr<Filter> filter, Changes changes) {
        Request request;
        for (const auto& values : {Changes{{Parameter::ip, "192.0.2.10"},
                                           {Parameter::cdn, "out.example.net"},
                                           {Parameter::from, "ann@example.net"}},
                                   changes})
            for (const auto& [parameter, value] : values) request.set(parameter, value);
        std::vector<Chain::Link> links;
        links.push_back({"TEST", std::move(filter)});
        return Chain(std::move(links), {.total_wait = 25s})
            .judge(Envelope::parse(request), {*this, *this, store_, *this}, "id");
    }

    DnsAnswer lookup(const DnsQuestion& question, Millis /*patience*/) override {
        const auto found = zone_.find({question.name, question.type});
        return found == zone_.end() ? DnsAnswer{DnsStatus::no_domain} : found->second;
    }
    void ask_early(const DnsQuestion& question, FollowUp follow_up) override {
        if (follow_up) follow_up(lookup(question, 0ms));
    }
    Dialed dial(const Endpoint& /*endpoint*/, Millis /*patience*/) override { return {LinkStatus::refused}; }
    bool is_own_address(const IpAddress& /*address*/) override { return false; }
    std::string host_name() override { return "mx.example.org"; }
    [[nodiscard]] WallTime started() const override { return WallTime(500'000h); }
    [[nodiscard]] Micros elapsed() const override { return 0us; }
    void sleep(Millis /*duration*/) override {}

private:
    std::map<std::pair<std::string, DnsType>, DnsAnswer> zone_;
    MemoryStore store_{1 << 20, [this] { return started(); }};
};

} // namespace wcsap::test
