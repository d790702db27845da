#include "wcsap/engine/mail/desk.h"

#include "wcsap/engine/front_ends.h"
#include "wcsap/engine/recipient_check.h"
#include "wcsap/net/own_name.h"
#include "wcsap/net/system.h"

#include <utility>

namespace wcsap {

MailSetup MailSetup::of(std::shared_ptr<const Service> service, std::shared_ptr<const MessageChain> message_chain) {
    auto name = own_host_name(service->settings());
    return {std::move(service), std::move(message_chain), std::move(name)};
}

CallRecord call_of_refusal(Request request, const Verdict& verdict, const std::string& detail) {
    return {.id = new_call_id(),
            .started = wall_time(),
            .request = std::move(request),
            .tests = {report_of_refusal(verdict, detail)},
            .verdict = verdict};
}

void Desk::log_call(const MailSetup& setup, CallRecord record) {
    record.front_end = front_end_;
    keep(setup, std::move(record));
}

void Desk::log_own(const MailSetup& setup, CallRecord record) {
    (record.front_end = front_end_) += front_ends::data_suffix;
    keep(setup, std::move(record));
}

void Desk::log_refusal(const MailSetup& setup, Request request, const Verdict& verdict, const std::string& detail) {
    log_own(setup, call_of_refusal(std::move(request), verdict, detail));
}

void Desk::log_withheld(const MailSetup& setup, Request request, const Verdict& verdict, const std::string& detail) {
    auto record = call_of_refusal(std::move(request), verdict, detail);
    record.withheld = std::exchange(record.verdict, {});
    log_own(setup, std::move(record));
}

} // namespace wcsap
