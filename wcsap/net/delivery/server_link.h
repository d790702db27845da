// net/delivery hands whole messages to the site's own server, for forwarding and release. Only wcsapd has it.
#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/core/smtp_path.h"
#include "wcsap/message/message_bytes.h"
#include "wcsap/net/delivery/own_mail_mark.h"
#include "wcsap/net/delivery/server_offers.h"
#include "wcsap/net/smtp_client.h"

namespace wcsap {

/// An SMTP connection to the site's own server, opened when it is first needed. A fault of the connection or of
/// its set-up gives a reply without a code, so it can never be taken for the server's verdict on the mail.
class ServerLink {
public:
    /// XCLIENT makes the server judge the client, so it is used only for mail on its way in.
    enum class Purpose { incoming_mail, own_mail };

    /// The settings must outlive it.
    ServerLink(const Settings& settings, std::optional<HostPort> server, Purpose purpose);
    ServerLink(const ServerLink&) = delete;
    ServerLink& operator=(const ServerLink&) = delete;
    ~ServerLink();

    /// Up to and including EHLO and STARTTLS. Does nothing if it is open and the server has not hung up.
    bool open();
    /// The same, but it waits only briefly at each step: for a probe, or where another server could be tried.
    bool open_promptly();
    /// Ends any earlier transaction and sends MAIL. Parameters that the server does not take are left out.
    SmtpReply begin(const SmtpPath& sender, const SmtpClientInfo* client = nullptr, std::string_view id = "");
    /// "Too many recipients" is always a 452. From here on, a 530 is a 451.
    SmtpReply add(const SmtpPath& recipient);
    /// Sends DATA. Nothing if the server now waits for the message.
    std::optional<SmtpReply> announce();
    /// After announce(). `still_wanted` is asked just before the final dot; a no drops the connection instead.
    SmtpReply transfer(const MessageBytes& message, const std::function<bool()>& still_wanted);
    /// Both.
    SmtpReply send(const MessageBytes& message);
    /// Ends the transaction, if there is one.
    void reset();

    /// Open, and the server has said nothing unasked, such as a 421.
    [[nodiscard]] bool is_sound() const;
    /// After XCLIENT it speaks for one client only.
    [[nodiscard]] bool serves_anyone() const { return !impersonates_; }
    [[nodiscard]] const ServerOffers& offers() const { return offers_; }
    /// Whether the connection has ended with a 421, which gives a reply without a code too, but is a clear no.
    [[nodiscard]] bool was_sent_away() const { return sent_away_; }
    /// Whether the server has turned down the client that XCLIENT named. That too gives a reply without a code.
    [[nodiscard]] bool refused_client() const { return refused_client_; }
    /// For the operator: the server, and its reply or the fault.
    [[nodiscard]] std::string explain(const SmtpReply& reply) const;

private:
    bool connect();
    void hang_up();
    bool greet(const std::string& name);
    bool secure();
    /// XFORWARD, XCLIENT or nothing.
    [[nodiscard]] std::string introduction_for(const SmtpClientInfo& client) const;
    /// The first refusal, if there is one.
    SmtpReply describe(const std::string& verb, const SmtpClientInfo& client, std::string_view id);
    /// Tells as much of the client as the server takes: all, all but its names, or nothing.
    bool introduce(const SmtpClientInfo& client, std::string_view id);
    /// An empty command only reads a reply.
    SmtpReply exchange(const std::string& command);
    /// Closes the connection and notes why.
    bool give_up(std::string fault);
    [[nodiscard]] std::string with_parameters(std::string command, const SmtpPath& path) const;
    [[nodiscard]] Millis patience() const { return std::min(settings_.gateway.forward_wait, longest_wait_); }

    const Settings& settings_;
    std::optional<HostPort> server_;
    Purpose purpose_;
    std::unique_ptr<SmtpClient> connection_;
    /// After the connection, so that it goes before the port is free again.
    std::optional<OwnMailMark> mark_;
    ServerOffers offers_;
    std::string fault_;
    bool in_transaction_ = false;
    bool impersonates_ = false;
    bool sent_away_ = false;
    bool refused_client_ = false;
    Millis longest_wait_ = Millis::max();
};

} // namespace wcsap
