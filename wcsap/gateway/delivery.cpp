#include "wcsap/core/format.h"
#include "wcsap/engine/gateway_stages.h"
#include "wcsap/gateway/transaction.h"
#include "wcsap/quarantine/quarantine.h"

#include <algorithm>

namespace wcsap::gateway {

Reply Transaction::finish(const MessageBytes& message, const std::function<bool()>& client_waits) {
    const SystemClock clock;
    const auto& settings = setup_.gateway();
    // Our headers would take a first line that starts with a blank for their own. As in Postfix, it begins the body.
    const auto start = message.read(1);
    const auto separated = !start.empty() && is_blank(start.front()) ? message.with_headers("\r\n") : message;
    const MimeMessage mime(separated, {settings.max_mime_depth, settings.max_mime_parts});
    const auto sender = Mailbox::parse_loosely(sender_.path.address);
    const auto inspection = Inspection::of(
        {setup_.settings(), sender, separated, mime, setup_.files.rules.get(), scratch_folder_},
        std::all_of(recipients_.begin(), recipients_.end(), [](const auto& one) { return one.trusted; }));
    apply(inspection);

    const auto refusal = refusal_after(inspection);
    log_late_calls(refusal.has_value());
    Outcome outcome{setup_.settings().chain.monitor ? std::nullopt : refusal};
    if (!outcome.refusal) {
        outcome = dispatch(separated.with_headers(trace_headers()),
                           {.id = id_,
                            .client = peer_.client,
                            .sender = sender_.path,
                            .subject = mime.header("Subject").value_or(""),
                            .dangerous = inspection.for_trusted.treatment() >= Treatment::quarantine},
                           client_waits);
    }
    log_outcome(inspection, outcome, clock);
    return outcome.refusal ? Reply::of(*outcome.refusal) : acknowledgement();
}

void Transaction::apply(const Inspection& inspection) {
    for (auto& recipient : recipients_) {
        recipient.request.set(Parameter::state, "DATA");
        // Danger comes first, so that it is the reason shown among equals.
        auto ruling = recipient.trusted ? inspection.for_trusted : inspection.for_others;
        ruling.tighten(recipient.ruling);
        recipient.ruling = std::move(ruling);
        if (recipient.awaits_rbl && !inspection.refusal) run_late_rbl(recipient);
    }
}

void Transaction::run_late_rbl(Recipient& recipient) {
    auto request = recipient.request;
    request.only_tests = stages::late_tests(setup_.service->engine(), false);
    auto& call = recipient.late_call.emplace(setup_.service->judge(Envelope::parse(request)));
    const auto treatment = stages::conclude_late(setup_.settings(), call);
    if (const auto& verdict = call.judgement(); verdict.action != Action::accept)
        recipient.ruling.tighten(
            {verdict.test, {{.code = verdict.cause, .text = verdict.reason, .setting = verdict.setting}, treatment}});
}

void Transaction::log_late_calls(bool message_is_refused) {
    for (auto& recipient : recipients_) {
        auto call = std::exchange(recipient.late_call, std::nullopt);
        if (!call) continue;
        if (!message_is_refused) stages::junk_instead(*call);
        gateway_.log_call(setup_, std::move(*call));
    }
}

std::optional<Verdict> Transaction::refusal_after(const Inspection& inspection) const {
    if (inspection.refusal) return inspection.refusal;
    // There is one reply for all. If only some recipients reject, their copies are junked and nothing is bounced.
    if (!std::all_of(recipients_.begin(), recipients_.end(),
                     [](const auto& one) { return one.ruling.treatment() == Treatment::reject; }))
        return std::nullopt;
    auto verdict = recipients_.front().ruling.verdict();
    if (!setup_.settings().chain.explain_refusals) verdict.text = "Message refused";
    return verdict;
}

bool Transaction::is_held(const Recipient& recipient) const {
    return recipient.ruling.treatment() >= Treatment::quarantine && !setup_.settings().chain.monitor;
}

std::string Transaction::trace_headers() const {
    // RFC 7208 9.1: Received-SPF goes above Received.
    std::string lines;
    for (const auto& header : headers_) lines += header + "\r\n";
    return lines + peer_.received_header(setup_, id_, recipients_.size() == 1 ? recipients_.front().path.address : "",
                                         sender_.parameter("SMTPUTF8").has_value());
}

Transaction::Outcome Transaction::dispatch(const MessageBytes& message, HeldMessage held,
                                           const std::function<bool()>& client_waits) {
    std::vector<SmtpPath> to_deliver;
    for (const auto& recipient : recipients_) {
        const auto& ruling = recipient.ruling;
        if (is_held(recipient))
            held.recipients.push_back(
                {.path = recipient.path,
                 .state = ruling.treatment() == Treatment::quarantine ? HoldState::held : HoldState::junked,
                 .test = ruling.test,
                 .reason = ruling.detection.finding.description()});
        else
            to_deliver.push_back(recipient.path);
    }
    // It will send the message again, so passing this copy on would make two.
    const Outcome abandoned{Reply{451, "4.4.2", "The client hung up before the reply"}.verdict("client.gone")};
    if (!client_waits()) return abandoned;

    // Holding comes first, because it can be taken back and a delivery cannot.
    const Quarantine quarantine(setup_.settings());
    if (!held.recipients.empty()) quarantine.hold(held, message);
    if (to_deliver.empty()) return {};
    const auto answer = forwarder_.deliver(to_deliver, message, client_waits);
    if (answer.reply.positive()) return {.detail = answer.detail};
    if (!held.recipients.empty()) quarantine.withdraw(id_);
    if (answer.server_failed && !client_waits()) return abandoned;
    if (answer.server_failed) gateway_.runtime().warn(answer.detail);
    return {answer.reply.verdict(answer.server_failed ? "server.down" : "server.refused"), answer.detail};
}

void Transaction::log_outcome(const Inspection& inspection, const Outcome& outcome, const Clock& clock) {
    for (const auto& recipient : recipients_) {
        CallRecord record{.id = id_,
                          .started = clock.started(),
                          .took = clock.elapsed(),
                          .request = recipient.request,
                          .tests = inspection.reports,
                          .warnings = inspection.warnings};
        const auto add_step = [&](const std::string& code, const std::string& detail) {
            record.tests.push_back(
                {.name = uppercase(code.substr(0, code.find('.'))), .findings = {{.code = code, .detail = detail}}});
        };
        std::string fate = "delivered";
        if (outcome.refusal) {
            record.verdict = *outcome.refusal;
            fate = record.verdict.action == Action::reject ? "rejected" : "deferred";
            if (!outcome.detail.empty()) add_step(record.verdict.cause, outcome.detail);
        } else if (is_held(recipient)) {
            fate = recipient.ruling.treatment() == Treatment::quarantine ? "held" : "junked";
            add_step("quarantine." + fate, format("{} as {}", fate, id_));
            const auto ruled = recipient.ruling.verdict();
            record.verdict = acknowledgement().verdict(ruled.cause);
            record.verdict.action = Action::quarantine;
            record.verdict.test = ruled.test;
            record.verdict.reason = ruled.reason;
            record.verdict.setting = ruled.setting;
        } else {
            add_step("server.delivered", outcome.detail);
            record.verdict = acknowledgement().verdict("server.delivered");
            if (const auto ruled = inspection.refusal.value_or(recipient.ruling.verdict());
                ruled.action != Action::accept)
                record.withheld = ruled;
        }
        gateway_.runtime().metrics().add(format(R"(wcsap_gateway_recipients_total{{result="{}"}})", fate));
        gateway_.log_own(setup_, std::move(record));
    }
}

} // namespace wcsap::gateway
