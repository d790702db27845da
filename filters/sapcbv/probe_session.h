#pragma once

#include "filters/sapcbv/probe_result.h"
#include "filters/sapcbv/refusal.h"
#include "wcsap/config/sections/cbv.h"

#include <deque>

namespace wcsap {

/// Puts in [serverdomain], [senderdomain] and [random]. The random text comes from the call's id, so a replay
/// sends the same.
std::string expand_probe_template(Call& call, std::string_view text);
/// The senders that our probes use: SapMailFrom, then postmaster at SapHost.
std::vector<Mailbox> probe_senders(Call& call, const ProbeSettings& settings);
/// Whether this call may be another site's callback about one of them.
bool is_for_probe_sender(Call& call, const ProbeSettings& settings);

/// That, or the sender is one that callbacks use: the null sender, postmaster or Postfix's double-bounce.
bool may_be_a_callback(Call& call, const ProbeSettings& settings);

/// The SMTP dialogue with one address of one host. It has no way to send DATA.
class ProbeSession {
public:
    ProbeSession(Call& call, const ProbeSettings& settings, std::string host, const IpAddress& address);

    /// Connects, to the address or to a rival that answers sooner, and greets. Gives the result if that fails.
    std::optional<ProbeResult> open(Millis connect_wait, const Dialer::Rivals& rivals = {});
    [[nodiscard]] bool pipelines() const { return capabilities_.offers("PIPELINING"); }
    /// A recipient that is likely to be tried next. Where the server pipelines, its RCPT goes with the first.
    void expect(Mailbox recipient) { expected_ = std::move(recipient); }
    /// Whether the server takes mail for the address.
    ProbeResult ask(const Mailbox& recipient, bool try_vrfy);
    /// One more RCPT, without retries under another sender.
    ProbeResult try_recipient(const Mailbox& recipient);
    /// The answer about the expected recipient, if its RCPT has gone out and the reply costs no real wait.
    std::optional<ProbeResult> answer_in_passing();
    /// Whether the last reply was not SMTP, or was one too many. Then the whole group's replies are in doubt.
    [[nodiscard]] bool is_out_of_step() const { return last_reply_.status == LinkStatus::malformed; }
    /// Says goodbye, without waiting for replies. Gives the whole dialogue.
    Strings close();

private:
    using Outcome = ProbeResult::Outcome;

    std::optional<ProbeResult> connect(const Dialer::Rivals& rivals = {});
    std::optional<ProbeResult> greet();
    std::optional<ProbeResult> secure();
    std::optional<ProbeResult> restart_transaction();
    void send_group(const std::string& mail, const Mailbox& recipient);
    /// Takes the replies to what was sent ahead, up to the one to this command.
    void skip_replies_before(std::string_view command);
    SmtpReply send(const std::string& command);
    void note(const std::string& command, const SmtpReply& reply);
    /// By the last reply.
    [[nodiscard]] ProbeResult rcpt_result(const Mailbox& recipient) const;
    /// Of the last reply.
    [[nodiscard]] RefusalCause cause_of_refusal(const Mailbox& recipient) const;
    [[nodiscard]] ProbeResult result(Outcome outcome, const SmtpReply& reply) const;

    Call& call_;
    const ProbeSettings& settings_;
    std::string host_;
    Endpoint endpoint_;
    Millis connect_wait_{};
    std::vector<Mailbox> senders_;
    std::size_t sender_in_use_ = 0;
    std::unique_ptr<SmtpLink> link_;
    std::optional<Mailbox> expected_;
    /// Sent, and not yet answered.
    std::deque<std::string> ahead_;
    SmtpReply capabilities_;
    SmtpReply last_reply_;
    bool use_ehlo_;
    bool tls_wanted_;
    bool tls_tried_ = false;
    bool in_transaction_ = false;
    Strings dialogue_;
};

} // namespace wcsap
