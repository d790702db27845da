#pragma once

#include "wcsap/gateway/client_channel.h"
#include "wcsap/gateway/transfer.h"

namespace wcsap::gateway {

/// The SMTP dialogue with one client.
class Session {
public:
    Session(Gateway& gateway, FileDescriptor socket, int stop_signal, Peer peer);

    void run();

private:
    // In session_proxy.cpp. Each throws Refusal.
    /// If GatewayProxy names the peer, puts the client of its PROXY header in its place.
    void take_proxy_header();
    /// Looks for a header where none is due, and waits that long for it.
    void refuse_any_proxy_header(Millis patience);
    [[noreturn]] void refuse_stray_proxy_header();
    [[noreturn]] void refuse_proxy(const std::string& cause, const std::string& fault);

    /// The limit on the client's connections, and the early tests.
    void admit_client();
    void converse();
    /// False once the connection is to end. Like each command, it throws Refusal.
    bool obey(const Command& command);
    void hello(const Command& command);
    void start_tls(const Command& command);
    void authenticate(const Command& command);
    void mail(const Command& command);
    void recipient(const Command& command);
    void data(const Command& command);

    [[nodiscard]] Strings extensions() const;
    void check_parameters(const SmtpPath& path) const;
    /// Of MAIL, or within a transaction of RCPT. A refusal is logged.
    PathArgument parse_path_of(const Command& command);
    /// Reads up to the final dot, whatever it finds wrong on the way.
    void receive_message(Transaction& transaction);
    /// Every reply that may be a refusal goes this way, for SoftReject.
    void answer(const Reply& reply);
    void log_refusal(const std::string& state, const Reply& reply, const std::string& cause);

    Gateway& gateway_;
    Setup setup_;
    ClientChannel channel_;
    Peer peer_;
    std::optional<ClientLimits::Seat> seat_;
    /// The balancer's own connection. It is neither tested, counted nor logged, unless it goes on to AUTH or MAIL.
    bool is_health_check_ = false;
    /// What our last EHLO reply went by.
    ServerOffers offers_;
    std::optional<Transfer> transfer_;
    int messages_ = 0;
    /// Commands since the last message, other than RCPT within a transaction.
    int fruitless_ = 0;
};

} // namespace wcsap::gateway
