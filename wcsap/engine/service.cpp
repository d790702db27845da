#include "wcsap/engine/service.h"

#include "wcsap/core/format.h"
#include "wcsap/core/soft_reject.h"
#include "wcsap/engine/live_world.h"
#include "wcsap/log/log_format.h"
#include "wcsap/store/lmdb_store.h"
#include "wcsap/store/redis_store.h"

namespace wcsap {

Service::Stores Service::Stores::open(const Settings& settings) {
    const auto embedded = LmdbStore::shared(settings.general.state_folder, settings.general.state_max_size);
    if (settings.general.redis) return {std::make_shared<RedisStore>(*settings.general.redis, settings.dns), embedded};
    return {embedded, embedded};
}

CallRecord Service::decide(const Request& request, std::string front_end,
                           const std::vector<TestReport>& earlier) const {
    const auto envelope = Envelope::parse(request);
    auto record = judge(envelope);
    record.front_end = std::move(front_end);
    record.tests.insert(record.tests.begin(), earlier.begin(), earlier.end());
    apply_soft_reject(record, settings().chain);
    if (!envelope.listed_by_caller || settings().general.log_listed_by_caller) log(record, envelope.debug_level);
    return record;
}

CallRecord Service::record_of_fault(const Request& request, std::string_view kind, Strings causes) const {
    CallRecord record{.id = new_call_id(), .started = wall_time(), .request = request, .warnings = std::move(causes)};
    (settings().chain.monitor ? record.withheld.emplace() : record.verdict) = Verdict::local_fault(kind);
    return record;
}

CallRecord Service::judge(const Envelope& envelope) const {
    // A client that may relay meets no rule, so a broken one does not concern it.
    if (!engine_->is_whole() && !envelope.may_relay)
        return record_of_fault(envelope.request, "configuration", engine_->loaded().errors);
    return run_live(
        [&](World world, std::string id) { return engine_->chain().judge(envelope, world, std::move(id)); });
}

CallRecord Service::run_live(const std::function<CallRecord(World, std::string)>& work) const {
    SystemClock clock;
    LiveWorld world(*this);
    auto record = work(world.on(clock), new_call_id());
    world.finish(record);
    return record;
}

void Service::log(CallRecord& record, int debug_level) const {
    apply_soft_reject(record, settings().chain);
    if (auto warning = log_.append(format_block(record, debug_level), record.started))
        record.warnings.push_back(std::move(*warning));
}

} // namespace wcsap
