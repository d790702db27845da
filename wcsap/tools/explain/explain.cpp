#include "wcsap/tools/explain/explain.h"

#include "wcsap/core/format.h"
#include "wcsap/core/soft_reject.h"
#include "wcsap/tools/replay/gateway_passage.h"
#include "wcsap/tools/replay/replay.h"

namespace wcsap::tools {
namespace {

class SparingStore final : public Store {
public:
    explicit SparingStore(Store& live) : live_(live) {}

    Stored get(const std::string& key) override { return live_.get(key); }

    bool put(const std::vector<StoreEntry>& entries) override {
        auto allowed = entries;
        std::erase_if(allowed, [](const auto& entry) { return is_spared(entry.key); });
        return allowed.empty() || live_.put(allowed);
    }

    Stored update(const std::string& key, const Updater& updater) override {
        if (!is_spared(key)) return live_.update(key, updater);
        auto stored = live_.get(key);
        if (stored.available) updater(stored.value); // The filter learns its result from this.
        return stored;
    }

    bool scan(std::string_view prefix, const Visitor& visitor) override { return live_.scan(prefix, visitor); }
    Strings take_warnings() override { return live_.take_warnings(); }

private:
    static bool is_spared(std::string_view key) { return key.starts_with("grey:") || key.starts_with("greytrust:"); }

    Store& live_;
};

CallRecord judge_sparingly(const Service& service, const Request& request) {
    const auto envelope = Envelope::parse(request);
    return service.run_live([&](World live, std::string id) {
        SparingStore store(live.store);
        return service.engine().chain().judge(envelope, {live.resolver, live.dialer, store, live.clock}, std::move(id));
    });
}

void compare_with_gateway(const Service& service, CallRecord& record) {
    const auto run = [&](const Request& request) {
        return request.only_tests.empty() ? record : judge_sparingly(service, request);
    };
    const auto passage = GatewayPassage::of(service.engine(), record.request, run, {});
    const auto& verdict = passage.call.judgement();
    if (passage.because.empty() || !verdict_differs(record.judgement(), verdict)) return;
    record.warnings.push_back(format("the gateway would {} instead, because {}: {}", name_of(verdict.action),
                                     passage.because, verdict.reply()));
}

} // namespace

std::unique_ptr<Store> sparing_greylisting(Store& live) { return std::make_unique<SparingStore>(live); }

CallRecord explain(const Service& service, Request request) {
    const auto& settings = service.settings();
    if (!request.given(Parameter::ldn) && !settings.daemon.local_name.empty())
        request.set(Parameter::ldn, settings.daemon.local_name);
    auto record = judge_sparingly(service, request);
    record.front_end = "explain";
    if (settings.gateway.listen && request.given(Parameter::rcpt)) compare_with_gateway(service, record);
    apply_soft_reject(record, settings.chain);
    return record;
}

} // namespace wcsap::tools
