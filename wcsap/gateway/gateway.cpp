#include "wcsap/gateway/gateway.h"

namespace wcsap::gateway {

Setup Gateway::current_setup() {
    runtime_.reload_if_changed();
    const std::lock_guard lock(mutex_);
    const auto service = runtime_.service();
    for (const auto& error : files_.refresh(service->settings().gateway))
        runtime_.inform("reload failed, keeping the old file: " + error);
    return {service, files_.loaded(), own_host_name(service->settings())};
}

void Gateway::log_own(const Setup& setup, CallRecord record) {
    record.front_end = "gateway-data";
    setup.service->log(record);
    for (const auto& warning : record.warnings) runtime_.warn(warning);
}

void Gateway::log_refusal(const Setup& setup, Request request, const Verdict& verdict, const std::string& detail) {
    const Finding finding{.code = verdict.cause,
                          .text = verdict.reason,
                          .detail = detail,
                          .status = verdict.status.substr(2),
                          .response = Response::of_code(verdict.code),
                          .setting = verdict.setting};
    log_own(setup, {.id = new_call_id(),
                    .started = wall_time(),
                    .request = std::move(request),
                    .tests = {{.name = verdict.test, .findings = {finding}}},
                    .verdict = verdict});
}

} // namespace wcsap::gateway
