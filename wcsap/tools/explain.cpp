#include "wcsap/tools/explain.h"

namespace wcsap::tools {
namespace {

/// The live store, except that changes to greylisting are dropped.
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

} // namespace

CallRecord explain(const Service& service, const Request& request) {
    const auto envelope = Envelope::parse(request);
    auto record = service.run_live([&](World live, std::string id) {
        SparingStore store(live.store);
        return service.engine().chain().judge(envelope, {live.resolver, live.dialer, store, live.clock}, std::move(id));
    });
    record.front_end = "explain";
    return record;
}

} // namespace wcsap::tools
