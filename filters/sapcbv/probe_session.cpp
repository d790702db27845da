#include "filters/sapcbv/probe_session.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"

#include <algorithm>
#include <utility>

namespace wcsap {
namespace {

/// The verdict is known by then, and a client is waiting.
constexpr Millis wait_in_passing = 20ms;
constexpr std::size_t longest_kept_line = 300;

bool demands_tls(const SmtpReply& reply) { return reply.code() == 530 && contains(lowercase(reply.summary()), "tls"); }

bool ends_connection(const SmtpReply& reply) { return reply.code() == 0 || reply.code() == 421; }

std::string rcpt_command(const Mailbox& recipient) { return format("RCPT TO:<{}>", recipient.wire()); }

/// SapHost as it goes on the wire.
std::string greeting_name(Call& call, const ProbeSettings& settings) {
    const auto name = expand_probe_template(call, settings.own_name);
    return parse_domain(name).value_or(name);
}

} // namespace

std::string expand_probe_template(Call& call, std::string_view text) {
    std::string result;
    for (auto seed = stable_hash(call.id()); !text.empty();) {
        const auto take = [&](std::string_view word) {
            return istarts_with(text, word) && (text.remove_prefix(word.size()), true);
        };
        if (take("[serverdomain]")) {
            result += call.own_name();
        } else if (take("[senderdomain]")) {
            result += call.envelope().sender.domain;
        } else if (take("[random]")) {
            seed = stable_hash(call.id(), seed);
            result += format("w{:012x}", seed >> 16);
        } else {
            result += text.front();
            text.remove_prefix(1);
        }
    }
    return result;
}

std::vector<Mailbox> probe_senders(Call& call, const ProbeSettings& settings) {
    const auto chosen = Mailbox::parse_loosely(expand_probe_template(call, settings.mail_from));
    if (!chosen.is_null()) return {chosen};
    return {chosen, Mailbox::parse_loosely("postmaster@" + greeting_name(call, settings))};
}

bool is_for_probe_sender(Call& call, const ProbeSettings& settings) {
    const auto& recipient = call.envelope().recipient;
    if (!recipient) return false;
    const auto pattern = expand_probe_template(
        call, ireplace(ireplace(settings.mail_from, "[random]", "w????????????"), "[senderdomain]", "*"));
    const auto ours = Mailbox::parse_loosely(pattern);
    return ours.is_null() ? iequals(recipient->text(), probe_senders(call, settings).back().text())
                          : wildcard_match(ours.text(), recipient->text());
}

bool may_be_a_callback(Call& call, const ProbeSettings& settings) {
    const auto& sender = call.envelope().sender;
    return sender.is_null() || iequals(sender.local, "postmaster") || iequals(sender.local, "double-bounce") ||
           is_for_probe_sender(call, settings);
}

ProbeSession::ProbeSession(Call& call, const ProbeSettings& settings, std::string host, const IpAddress& address)
    : call_(call), settings_(settings), host_(std::move(host)), endpoint_{address, settings.port},
      senders_(probe_senders(call, settings)), use_ehlo_(settings.use_ehlo), tls_wanted_(settings.use_starttls) {}

std::optional<ProbeResult> ProbeSession::open(Millis connect_wait, const Dialer::Rivals& rivals) {
    connect_wait_ = connect_wait;
    return connect(rivals);
}

std::optional<ProbeResult> ProbeSession::connect(const Dialer::Rivals& rivals) {
    const bool reconnecting = !dialogue_.empty();
    auto [attempts, link] = call_.dial(endpoint_, connect_wait_, rivals);
    link_ = std::move(link);
    in_transaction_ = false;
    ahead_.clear();
    auto status = LinkStatus::no_route;
    for (const auto& attempt : attempts) {
        dialogue_.push_back(format("connect to {} at {}: {}", host_, attempt.endpoint.text(), name_of(attempt.status)));
        if (status == LinkStatus::no_route) status = attempt.status;
    }
    if (!link_) {
        // A server that has just spoken is not unreachable, and one that we have no route to was not tried.
        const auto outcome = reconnecting                     ? Outcome::welcome_refused
                             : status == LinkStatus::no_route ? Outcome::not_tried
                                                              : Outcome::unreachable;
        return result(outcome, {status});
    }
    endpoint_ = attempts.back().endpoint;
    if (const auto welcome = send(""); !welcome.positive()) return result(Outcome::welcome_refused, welcome);
    if (auto failure = greet()) return failure;
    if (tls_wanted_ && !tls_tried_ && capabilities_.offers("STARTTLS"))
        if (auto failure = secure()) return failure;
    if (settings_.use_noop) send("NOOP");
    return std::nullopt;
}

std::optional<ProbeResult> ProbeSession::greet() {
    const auto name = greeting_name(call_, settings_);
    capabilities_ = send((use_ehlo_ ? "EHLO " : "HELO ") + name);
    if (use_ehlo_ && capabilities_.permanent()) capabilities_ = send("HELO " + name); // RFC 5321 3.2
    in_transaction_ = false;
    return capabilities_.positive() ? std::nullopt : std::optional(result(Outcome::helo_refused, capabilities_));
}

std::optional<ProbeResult> ProbeSession::secure() {
    tls_tried_ = true;
    const auto reply = send("STARTTLS");
    if (link_ && !reply.positive()) return std::nullopt;
    if (link_) {
        // Leave time to try again in plain text.
        const auto status = link_->start_tls(host_, std::min(settings_.socket_wait, call_.remaining() / 2));
        dialogue_.push_back(format("TLS handshake: {}", name_of(status)));
        if (status == LinkStatus::ok && (!greet() || link_))
            return capabilities_.positive() ? std::nullopt
                                            : std::optional(result(Outcome::helo_refused, capabilities_));
    }
    return connect();
}

std::optional<ProbeResult> ProbeSession::restart_transaction() {
    if (link_ && in_transaction_) {
        if (settings_.use_rset)
            in_transaction_ = !send("RSET").positive();
        else if (auto failure = greet(); failure && link_) // RFC 5321 4.1.4: a new greeting resets too.
            return failure;
    }
    // Some servers hang up after a refusal.
    return link_ ? std::nullopt : connect();
}

ProbeResult ProbeSession::ask(const Mailbox& recipient, bool try_vrfy) {
    if (try_vrfy && is_ascii(recipient.local)) {
        const auto reply = send("VRFY " + recipient.wire());
        if (reply.code() == 250 || reply.code() == 251) return result(Outcome::accepted, reply);
    }
    auto answer = try_recipient(recipient);
    if (demands_tls(last_reply_) && !tls_tried_) {
        tls_wanted_ = use_ehlo_ = true;
        auto failure = capabilities_.offers("STARTTLS") ? restart_transaction() : greet();
        if (!failure && !tls_tried_) failure = secure();
        answer = failure ? *failure : try_recipient(recipient);
    }
    const bool sender_in_doubt =
        answer.outcome == Outcome::from_refused
            ? answer.permanent
            : answer.outcome == Outcome::rcpt_unclear && cause_of_refusal(recipient) == RefusalCause::maybe_sender;
    if (!sender_in_doubt || sender_in_use_ + 1 == senders_.size()) return answer;
    ++sender_in_use_;
    if (restart_transaction()) return answer;
    auto second = try_recipient(recipient);
    // The hang-up may show only now.
    if (last_reply_.status == LinkStatus::closed && !restart_transaction()) second = try_recipient(recipient);
    return last_reply_.code() != 0 ? second : answer;
}

ProbeResult ProbeSession::try_recipient(const Mailbox& recipient) {
    const auto& sender = senders_[sender_in_use_];
    if (!in_transaction_) {
        const bool international = !is_ascii(recipient.local) || !is_ascii(sender.local);
        if (international && !capabilities_.offers("SMTPUTF8"))
            return {.outcome = Outcome::needs_smtputf8, .host = host_, .reply = "it does not offer SMTPUTF8"};
        const auto mail = format("MAIL FROM:<{}>{}", sender.wire(), international ? " SMTPUTF8" : "");
        if (pipelines()) send_group(mail, recipient);
        if (const auto reply = send(mail); !reply.positive()) return result(Outcome::from_refused, reply);
        in_transaction_ = true;
    }
    send(rcpt_command(recipient));
    return rcpt_result(recipient);
}

std::optional<ProbeResult> ProbeSession::answer_in_passing() {
    if (!link_ || !in_transaction_ || !expected_ || ahead_.size() != 1) return std::nullopt;
    const auto command = std::exchange(ahead_, {}).front();
    auto reply = link_->collect(command, wait_in_passing);
    if (!reply) return std::nullopt;
    note(command, last_reply_ = std::move(*reply));
    return last_reply_.code() == 0 ? std::nullopt : std::optional(rcpt_result(*expected_));
}

ProbeResult ProbeSession::rcpt_result(const Mailbox& recipient) const {
    if (last_reply_.positive()) return result(Outcome::accepted, last_reply_);
    return result(cause_of_refusal(recipient) == RefusalCause::mailbox ? Outcome::no_mailbox : Outcome::rcpt_unclear,
                  last_reply_);
}

RefusalCause ProbeSession::cause_of_refusal(const Mailbox& recipient) const {
    return classify_refusal(last_reply_, recipient, senders_[sender_in_use_], greeting_name(call_, settings_));
}

Strings ProbeSession::close() {
    if (!link_) return std::move(dialogue_);
    // Elsewhere, QUIT would have to wait for the reply to RSET. It ends a transaction too (RFC 5321 4.1.1.10).
    const auto goodbye =
        in_transaction_ && settings_.use_rset && pipelines() ? Strings{"RSET", "QUIT"} : Strings{"QUIT"};
    std::exchange(link_, nullptr)->hang_up(goodbye);
    for (const auto& command : goodbye) dialogue_.push_back("C: " + command);
    return std::move(dialogue_);
}

void ProbeSession::send_group(const std::string& mail, const Mailbox& recipient) {
    skip_replies_before("");
    if (!link_) return;
    Strings group{mail, rcpt_command(recipient)};
    if (expected_ && rcpt_command(*expected_) != group.back()) group.push_back(rcpt_command(*expected_));
    link_->send_ahead(group);
    ahead_.assign(group.begin(), group.end());
}

void ProbeSession::skip_replies_before(std::string_view command) {
    for (; link_ && !ahead_.empty() && ahead_.front() != command; ahead_.pop_front()) {
        const auto reply = link_->collect(ahead_.front(), settings_.socket_wait);
        if (reply) note(ahead_.front(), *reply);
        if (reply && ends_connection(*reply)) link_.reset();
    }
}

SmtpReply ProbeSession::send(const std::string& command) {
    skip_replies_before(command);
    if (!link_) return last_reply_ = {LinkStatus::closed};
    if (!ahead_.empty()) ahead_.pop_front();
    note(command, last_reply_ = link_->exchange(command, settings_.socket_wait));
    if (ends_connection(last_reply_)) link_.reset();
    return last_reply_;
}

void ProbeSession::note(const std::string& command, const SmtpReply& reply) {
    if (!command.empty()) dialogue_.push_back("C: " + command);
    dialogue_.push_back(printable("S: " + reply.summary(), longest_kept_line));
}

ProbeResult ProbeSession::result(Outcome outcome, const SmtpReply& reply) const {
    return {.outcome = outcome,
            .permanent = reply.permanent(),
            .host = host_,
            .reply = printable(reply.summary(), longest_kept_line)};
}

} // namespace wcsap
