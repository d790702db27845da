#include "wcsap/core/enum_names.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/gateway_stages.h"
#include "wcsap/engine/mail/header_removal.h"
#include "wcsap/engine/mail/live_examiner.h"
#include "wcsap/engine/mail/transaction.h"
#include "wcsap/quarantine/quarantine.h"

#include <algorithm>
#include <utility>

namespace wcsap {
namespace {

constexpr auto fate_words = enum_names<Fate>("delivered", "tagged", "held", "junked", "rejected", "deferred");

Verdict disk_verdict() {
    return Verdict::of_reply(
        452, "4.3.1", "The message could not be stored: the disk is full or failing, try again later", "limit.disk");
}

Request at_data(Request request) {
    request.set(Parameter::state, stages::state_of(stages::Stage::data));
    return request;
}

/// What happened outside the tests, as the log shows it.
TestReport step_of(const std::string& code, const std::string& detail) {
    return {.name = uppercase(code.substr(0, code.find('.'))), .findings = {{.code = code, .detail = detail}}};
}

} // namespace

Intake& Transaction::intake() {
    if (!intake_) intake_ = std::make_unique<Intake>(setup_, sender_, scratch_folder_);
    return *intake_;
}

void Transaction::append(std::string_view piece) { intake().append(piece); }

const Transaction::Decision& Transaction::decide() {
    clock_ = {};
    if (intake().is_too_large()) {
        const auto text =
            format("The message size is over {} bytes (GatewayMaxMessageSize)", setup_.gateway().max_message_size);
        refuse_unread({Verdict::of_reply(552, "5.3.4", text, "limit.message")});
        return decision_;
    }
    try {
        run_message_tests();
    } catch (const DiskError& fault) {
        desk_.warn(fault.what());
        refuse_unread({disk_verdict(), fault.what()});
        return decision_;
    }
    auto late_calls = run_block_lists();
    for (std::size_t i = 0; i < recipients_.size(); ++i) {
        auto& call = progress_[i].call;
        call.tests.insert(call.tests.begin(), recipients_[i].standing.report());
        progress_[i].ruling = Ruling::of(call);
    }
    const auto refusal = common_refusal();
    for (auto& call : late_calls) {
        if (!refusal) stages::junk_instead(call);
        desk_.log_call(setup_, std::move(call));
    }
    const bool monitor = setup_.settings().chain.monitor;
    (monitor ? withheld_ : decision_.refusal) = refusal;
    // There is one reply for all. If only some recipients reject, their copies are junked and nothing is bounced.
    if (!monitor && !refusal)
        for (std::size_t i = 0; i < recipients_.size(); ++i)
            recipients_[i].fate = std::min(progress_[i].ruling.fate(), Fate::junk);
    return decision_;
}

void Transaction::refuse_unread(const Objection& objection) {
    // A mail server has a copy of its own, but the gateway has nothing to pass on.
    (setup_.settings().chain.monitor && !is_gateway() ? withheld_ : decision_.refusal) = objection.verdict;
    for (auto& progress : progress_)
        progress.call = {.tests = {report_of_refusal(objection.verdict, objection.detail)}};
}

void Transaction::run_message_tests() {
    auto& message = intake();
    message.finish();
    const auto& settings = setup_.gateway();
    const MimeMessage mime(message.bytes(), {settings.max_mime_depth, settings.max_mime_parts});
    subject_ = mime.header("Subject").value_or("");
    LiveExaminer examiner({message.bytes(), mime, scratch_folder_, message.watchers()});
    auto& removed = decision_.removed_headers;
    for (std::size_t i = 0; i < recipients_.size(); ++i) {
        auto result = setup_.message_chain->judge(Envelope::parse(at_data(recipients_[i].request)),
                                                  recipients_[i].standing, message.world().on(clock_), examiner, id_);
        message.world().finish(result.record);
        is_dangerous_ = is_dangerous_ || result.found_danger;
        keep_headers(result.record.headers);
        removed.insert(removed.end(), result.removed_headers.begin(), result.removed_headers.end());
        std::sort(removed.begin(), removed.end());
        removed.erase(std::unique(removed.begin(), removed.end()), removed.end());
        progress_[i].call = std::move(result.record);
    }
}

std::vector<CallRecord> Transaction::run_block_lists() {
    const auto ends_for_all = [](const Progress& progress) {
        const auto ruling = Ruling::of(progress.call);
        return ruling.fate() == Fate::defer || stages::is_over_limit(ruling);
    };
    std::vector<CallRecord> calls;
    if (std::any_of(progress_.begin(), progress_.end(), ends_for_all)) return calls;
    for (std::size_t i = 0; i < recipients_.size(); ++i) {
        if (!progress_[i].awaits_block_lists) continue;
        auto request = at_data(recipients_[i].request);
        request.only_tests = stages::late_tests(setup_.service->engine(), false);
        auto& call = calls.emplace_back(setup_.service->judge(Envelope::parse(request)));
        const auto treatment = stages::conclude_late(setup_.settings(), call);
        recipients_[i].standing.ruling.tighten(Ruling::of(call.judgement(), response_to(treatment)));
    }
    return calls;
}

std::optional<Verdict> Transaction::common_refusal() const {
    const auto by_fate = [](const auto& left, const auto& right) { return left.ruling.fate() < right.ruling.fate(); };
    const auto& sternest = std::max_element(progress_.begin(), progress_.end(), by_fate)->ruling;
    const auto& mildest = std::min_element(progress_.begin(), progress_.end(), by_fate)->ruling;
    if (sternest.fate() != Fate::defer && mildest.fate() != Fate::reject) return std::nullopt;
    return stages::verdict_on_message(setup_.settings(), sternest);
}

Strings Transaction::headers_of_tag() const {
    for (std::size_t i = 0; i < recipients_.size(); ++i)
        if (recipients_[i].fate == Fate::tag) return tag_headers(ruling_on(i));
    return {};
}

void Transaction::share_tag() {
    if (std::none_of(recipients_.begin(), recipients_.end(), [](const auto& one) { return one.fate == Fate::deliver; }))
        return;
    for (std::size_t i = 0; i < recipients_.size(); ++i) {
        if (recipients_[i].fate != Fate::tag) continue;
        recipients_[i].fate = Fate::deliver;
        progress_[i].ruling = {};
        progress_[i].call.tests.push_back(step_of(
            "tag.omitted", "the mail server has one copy for all, and another recipient is to get it untagged"));
    }
}

MessageBytes Transaction::outgoing(const std::string& trace) const {
    // RFC 7208 9.1: Received-SPF goes above Received.
    std::string lines;
    for (const auto& header : decision_.headers) lines += header + "\r\n";
    return without_headers(intake_->bytes(), decision_.removed_headers).with_headers(lines + trace);
}

void Transaction::hold(const SmtpClientInfo& client, const SmtpPath& sender, const MessageBytes& message) {
    hold_as(id_, client, sender, message);
}

void Transaction::hold_tagged(const SmtpClientInfo& client, const SmtpPath& sender, const MessageBytes& message) {
    for (auto& recipient : recipients_)
        if (recipient.fate == Fate::tag) recipient.fate = Fate::hold;
    hold_as(is_held_ ? new_call_id() : id_, client, sender, message);
}

void Transaction::hold_as(const std::string& id, const SmtpClientInfo& client, const SmtpPath& sender,
                          const MessageBytes& message) {
    const auto is_due = [&](std::size_t i) { return !delivers(recipients_[i].fate) && progress_[i].held_as.empty(); };
    HeldMessage held{.id = id, .client = client, .sender = sender, .subject = subject_, .dangerous = is_dangerous_};
    for (std::size_t i = 0; i < recipients_.size(); ++i) {
        if (!is_due(i)) continue;
        held.recipients.push_back({.path = recipients_[i].path,
                                   .state = recipients_[i].fate == Fate::hold ? HoldState::held : HoldState::junked,
                                   .test = progress_[i].ruling.test,
                                   .reason = progress_[i].ruling.finding.description()});
    }
    if (held.recipients.empty()) return;
    Quarantine(setup_.settings()).hold(std::move(held), message);
    is_held_ = true;
    for (std::size_t i = 0; i < recipients_.size(); ++i)
        if (is_due(i)) progress_[i].held_as = id;
}

Verdict Transaction::conclude(const std::string& detail, const std::optional<Verdict>& failure) {
    try {
        if (failure && std::exchange(is_held_, false)) Quarantine(setup_.settings()).withdraw(id_);
    } catch (const DiskError& fault) {
        desk_.warn(fault.what());
    }
    const auto& refusal = failure ? failure : decision_.refusal;
    for (std::size_t i = 0; i < recipients_.size(); ++i) log_fate(i, refusal, detail);
    return refusal.value_or(acknowledgement(""));
}

Verdict Transaction::conclude(const DiskError& fault) {
    desk_.warn(fault.what());
    return conclude(fault.what(), disk_verdict());
}

Verdict Transaction::acknowledgement(const std::string& cause) const {
    return Verdict::of_reply(250, "2.0.0", "Accepted as " + id_, cause);
}

void Transaction::log_fate(std::size_t recipient, const std::optional<Verdict>& refusal, const std::string& detail) {
    auto record = std::move(progress_[recipient].call);
    record.id = id_;
    record.started = clock_.started();
    record.took = clock_.elapsed();
    record.request = at_data(recipients_[recipient].request);
    const auto ruled = progress_[recipient].ruling.verdict();
    auto fate = recipients_[recipient].fate;
    if (refusal) {
        fate = fate_of(Response::of_code(refusal->code));
        record.verdict = *refusal;
        if (!detail.empty()) record.tests.push_back(step_of(refusal->cause, detail));
    } else if (fate != Fate::deliver) {
        const std::string word(fate_words.of(fate));
        const auto& held_as = progress_[recipient].held_as;
        record.verdict = acknowledgement(ruled.cause);
        if (fate == Fate::tag) {
            record.tests.push_back(step_of("server.delivered", detail));
            record.verdict.action = Action::tag;
            for (auto& header : headers_of_tag()) record.headers.push_back(std::move(header));
        } else {
            record.tests.push_back(
                step_of("quarantine." + word, held_as.empty() ? detail : format("{} as {}", word, held_as)));
            record.verdict.action = Action::quarantine;
        }
        record.verdict.test = ruled.test;
        record.verdict.reason = ruled.reason;
        record.verdict.setting = ruled.setting;
    } else {
        record.tests.push_back(step_of("server.delivered", detail));
        record.verdict = acknowledgement("server.delivered");
        if (const auto withheld = withheld_.value_or(ruled); withheld.action != Action::accept)
            record.withheld = withheld;
    }
    desk_.count_fate(fate_words.of(fate));
    desk_.log_own(setup_, std::move(record));
}

void Transaction::log_refusal(const Verdict& verdict, const std::string& detail) {
    for (const auto& recipient : recipients_) desk_.log_refusal(setup_, at_data(recipient.request), verdict, detail);
}

void Transaction::log_withheld(const Verdict& verdict) {
    for (const auto& recipient : recipients_) desk_.log_withheld(setup_, at_data(recipient.request), verdict);
}

} // namespace wcsap
