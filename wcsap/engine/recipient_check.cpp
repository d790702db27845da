#include "wcsap/engine/recipient_check.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

namespace wcsap {
namespace {

RecipientCheck refused_recipient(int code, std::string status, const std::string& text, const std::string& cause,
                                 std::string detail = "") {
    return {.refusal = Verdict::of_reply(code, std::move(status), text, cause), .detail = std::move(detail)};
}

RecipientCheck unknown_recipient(std::string why) {
    const auto fault = Verdict::local_fault("configuration");
    return refused_recipient(fault.code, fault.status, fault.text, "relay.unknown", std::move(why));
}

RecipientCheck check_relaying(const Engine& engine, const Mailbox& mailbox, bool may_relay, bool had_route) {
    if (engine.settings().access.recipient_list.empty()) return unknown_recipient("RecipientList is not set");
    const auto policy = engine.access().recipient_policy(mailbox);
    // The server trusts us, and might send such an address on to whatever host it names.
    if (!may_relay && (had_route || mailbox.local.find_first_of("%!@") != std::string::npos))
        return refused_recipient(550, "5.7.1", "Relaying denied: the address holds a route", "relay.route");
    if (!may_relay && !policy)
        return refused_recipient(550, "5.7.1", format("Relaying denied: mail for {} is not taken here", mailbox.domain),
                                 "relay.denied", "RecipientList has neither the address nor its domain");
    if (policy && policy->effect == AccessEntry::Effect::nak)
        return refused_recipient(550, "5.1.1", format("Mail for {} is not taken here", mailbox.wire()), "access.nak",
                                 format("{}: {} =nak", policy->place, policy->pattern));
    return {mailbox, policy.has_value(), policy && iequals(mailbox.local, "postmaster")};
}

} // namespace

RecipientCheck RecipientCheck::of(const Engine& engine, const Request& request, bool had_route) try {
    const auto address = request.given(Parameter::rcpt).value_or("");
    // RFC 5321 4.1.1.3: the one address that needs no domain.
    if (iequals(address, "postmaster") && !had_route) return {.is_postmaster = true};
    const auto mailbox = Mailbox::parse(address);
    if (mailbox.is_null()) throw BadValue("it is empty");
    return check_relaying(engine, mailbox, request.flag(Parameter::relay), had_route);
} catch (const IndexDamaged& fault) {
    return unknown_recipient(fault.what());
} catch (const BadValue& fault) {
    return refused_recipient(501, "5.1.3", format("Bad recipient address: {}", fault.what()), "syntax.recipient");
}

RecipientCheck RecipientCheck::behind_server(const Engine& engine, const Request& request) {
    auto check = of(engine, request);
    return check.refusal ? RecipientCheck{} : check;
}

bool RecipientCheck::is_refused_by_list() const {
    return refusal && (refusal->cause == "relay.denied" || refusal->cause == "access.nak");
}

TestReport report_of_refusal(const Verdict& verdict, const std::string& detail) {
    return {.name = verdict.test,
            .findings = {{.code = verdict.cause,
                          .text = verdict.reason,
                          .detail = detail,
                          .status = verdict.status.substr(2),
                          .response = Response::of_code(verdict.code),
                          .setting = verdict.setting}}};
}

} // namespace wcsap
