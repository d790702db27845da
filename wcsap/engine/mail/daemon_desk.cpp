#include "wcsap/engine/mail/daemon_desk.h"

#include "wcsap/core/format.h"

namespace wcsap {

MailSetup DaemonDesk::current_mail_setup() {
    runtime_.reload_if_changed();
    const std::lock_guard lock(tests_mutex_);
    auto service = runtime_.service();
    for (const auto& error : tests_.refresh(service->settings()))
        runtime_.inform("reload failed, keeping the old file: " + error);
    return MailSetup::of(std::move(service), tests_.chain());
}

void DaemonDesk::count_fate(std::string_view fate) {
    runtime_.metrics().add(format(R"(wcsap_{}_recipients_total{{result="{}"}})", front_end(), fate));
}

void DaemonDesk::keep(const MailSetup& setup, CallRecord record) {
    setup.service->log(record);
    if (record.front_end == front_end())
        runtime_.metrics().count_call(record);
    else
        runtime_.metrics().count_softening(record);
    for (const auto& warning : record.warnings) runtime_.warn(warning);
}

} // namespace wcsap
