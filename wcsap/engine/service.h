#pragma once

#include "wcsap/engine/engine.h"
#include "wcsap/log/daily_log.h"
#include "wcsap/net/system.h"

namespace wcsap {

/// The engine on the live network, store and log: what every front end calls. Threads share it.
class Service {
public:
    struct Stores {
        /// Callback results, budgets, greylisting and list speeds.
        std::shared_ptr<Store> state;
        std::shared_ptr<Store> dns_cache;

        /// The ones that the settings name.
        static Stores open(const Settings& settings);
    };

    Service(std::shared_ptr<const Engine> engine, Stores stores)
        : engine_(std::move(engine)), stores_(std::move(stores)),
          log_(settings().general.log_folder, settings().general.log_keep_days) {}

    [[nodiscard]] const Engine& engine() const { return *engine_; }
    [[nodiscard]] const Settings& settings() const { return engine_->settings(); }
    [[nodiscard]] const Stores& stores() const { return stores_; }

    /// Judges and logs one call, with `earlier` in front of its own tests. Throws UsageError.
    [[nodiscard]] CallRecord decide(const Request& request, std::string front_end,
                                    const std::vector<TestReport>& earlier = {}) const;
    /// Without a log entry.
    [[nodiscard]] CallRecord judge(const Envelope& envelope) const;
    /// A call that a fault on our side keeps from being judged: a 451, which Monitor withholds.
    [[nodiscard]] CallRecord record_of_fault(const Request& request, std::string_view kind, Strings causes) const;
    /// Runs `work` against the live world, without a log entry. The stores' warnings are added to its record.
    CallRecord run_live(const std::function<CallRecord(World, std::string id)>& work) const;
    /// Applies SoftReject first, so that the log holds what the client is told. If the log cannot be written, adds a
    /// warning to the record.
    void log(CallRecord& record, int debug_level = 0) const;

private:
    std::shared_ptr<const Engine> engine_;
    Stores stores_;
    DailyLog log_;
};

} // namespace wcsap
