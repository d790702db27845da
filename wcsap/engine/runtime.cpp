#include "wcsap/engine/runtime.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/review/review.h"
#include "wcsap/net/smtp_client.h"
#include "wcsap/store/memory_store.h"

namespace wcsap {
namespace {

constexpr std::size_t dns_cache_size = std::size_t{32} << 20;
constexpr std::size_t most_quiet_texts = 200;

} // namespace

Runtime::Runtime(std::shared_ptr<const Engine> engine, Diagnostic diagnostic, Requirement requirement)
    : diagnostic_(diagnostic), requirement_(std::move(requirement)),
      dns_cache_(std::make_shared<MemoryStore>(dns_cache_size, wall_time)) {
    adopt(std::move(engine));
}

void Runtime::adopt(std::shared_ptr<const Engine> engine) {
    if (requirement_) requirement_(*engine);
    // spawn(8) starts many short processes, which would each say it all again.
    for (const auto& remark : requirement_ && engine->is_whole() ? remarks_on(*engine) : engine->loaded().warnings)
        inform("warning: " + remark);
    for (const auto& error : engine->loaded().errors) inform(error);
    if (requirement_) inform(enforcement_of(engine->settings()));
    watched_ = engine->loaded();
    auto name = engine->settings().daemon.local_name;
    if (const auto machine = TcpDialer().host_name(); name.empty() && contains(machine, ".")) name = machine;
    Service::Stores stores{Service::Stores::open(engine->settings()).state, dns_cache_};
    auto service = std::make_shared<const Service>(std::move(engine), std::move(stores));
    const std::lock_guard lock(mutex_);
    service_.swap(service);
    local_name_ = std::move(name);
    reload_fault_.clear();
}

std::shared_ptr<const Service> Runtime::service() {
    const std::lock_guard lock(mutex_);
    return service_;
}

CallRecord Runtime::decide(Request request, const std::string& front_end, const std::vector<TestReport>& earlier) {
    reload_if_changed();
    const auto current = service();
    if (!request.given(Parameter::ldn)) {
        const std::lock_guard lock(mutex_);
        if (!local_name_.empty()) request.set(Parameter::ldn, local_name_);
    }
    CallRecord record;
    const auto fail = [&](std::string_view kind, const std::exception& fault) {
        record = current->record_of_fault(request, kind, {fault.what()});
        record.front_end = front_end;
    };
    try {
        record = current->decide(request, front_end, earlier);
    } catch (const UsageError& fault) {
        fail("usage", fault);
    } catch (const std::exception& fault) {
        fail("internal", fault);
    }
    metrics_.count_call(record);
    for (const auto& warning : record.warnings) warn(warning);
    return record;
}

std::optional<std::string> Runtime::reload() {
    const std::lock_guard lock(reloading_);
    return reload_locked();
}

void Runtime::reload_if_changed() {
    const std::unique_lock lock(reloading_, std::try_to_lock);
    if (!lock || SteadyClock::now() < next_look_) return;
    next_look_ = deadline_in(100ms);
    if (!watched_.sources_changed()) return;
    // An editor empties a file before it writes it, and empty settings would be valid: wait until it is still.
    do {
        for (auto& source : watched_.sources) source.stamp = FileStamp::of(source.path);
        SystemClock().sleep(30ms);
    } while (watched_.sources_changed() && SteadyClock::now() < next_look_ + 1s);
    reload_locked();
}

std::optional<std::string> Runtime::reload_locked() {
    const auto source = service()->engine().source();
    LoadContext context;
    try {
        adopt(load_naming_all_errors(source, context));
        metrics_.add(R"(wcsap_reloads_total{result="ok"})");
        inform("settings reloaded");
        return std::nullopt;
    } catch (const std::exception& fault) {
        // The broken file may be one that the old settings do not name.
        for (auto& known : watched_.sources) context.watch(known.path);
        watched_ = std::move(context);
        metrics_.add(R"(wcsap_reloads_total{result="failed"})");
        inform(format("reload failed, keeping the old settings: {}", fault.what()));
        const std::lock_guard lock(mutex_);
        return reload_fault_ = fault.what();
    }
}

std::string Runtime::reload_fault() {
    const std::lock_guard lock(mutex_);
    return reload_fault_;
}

void Runtime::warn(const std::string& text) {
    {
        const std::lock_guard lock(mutex_);
        std::erase_if(quiet_until_, [now = SteadyClock::now()](const auto& entry) { return entry.second <= now; });
        if (quiet_until_.size() >= most_quiet_texts || !quiet_until_.emplace(text, deadline_in(1min)).second) return;
    }
    inform("warning: " + text);
}

} // namespace wcsap
