#include "wcsap/gateway/gateway.h"

#include "wcsap/engine/recipient_check.h"

namespace wcsap::gateway {

CallRecord call_of_refusal(Request request, const Verdict& verdict, const std::string& detail) {
    return {.id = new_call_id(),
            .started = wall_time(),
            .request = std::move(request),
            .tests = {report_of_refusal(verdict, detail)},
            .verdict = verdict};
}

Setup Gateway::current_setup() {
    runtime_.reload_if_changed();
    const std::lock_guard lock(mutex_);
    const auto service = runtime_.service();
    for (const auto& error : files_.refresh(service->settings().gateway))
        runtime_.inform("reload failed, keeping the old file: " + error);
    return {service, files_.loaded(), own_host_name(service->settings())};
}

void Gateway::log_call(const Setup& setup, CallRecord record) {
    record.front_end = "gateway";
    setup.service->log(record);
    runtime_.metrics().count_call(record);
    for (const auto& warning : record.warnings) runtime_.warn(warning);
}

void Gateway::log_own(const Setup& setup, CallRecord record) {
    record.front_end = "gateway-data";
    setup.service->log(record);
    for (const auto& warning : record.warnings) runtime_.warn(warning);
}

void Gateway::log_refusal(const Setup& setup, Request request, const Verdict& verdict, const std::string& detail) {
    log_own(setup, call_of_refusal(std::move(request), verdict, detail));
}

void Gateway::log_withheld(const Setup& setup, Request request, const Verdict& verdict, const std::string& detail) {
    auto record = call_of_refusal(std::move(request), verdict, detail);
    record.withheld = std::exchange(record.verdict, {});
    log_own(setup, std::move(record));
}

} // namespace wcsap::gateway
