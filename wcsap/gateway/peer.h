#pragma once

#include "wcsap/gateway/gateway.h"

namespace wcsap::gateway {

/// The client of one connection.
struct Peer {
    SmtpClientInfo client;
    IpAddress local_address;
    /// The protocol and cipher; empty without TLS.
    std::string tls{};
    bool name_was_looked_up = false;
    /// What run_early_tests() gave at connect time.
    std::vector<TestReport> at_connect{};

    [[nodiscard]] bool is_authenticated() const { return !client.login.empty(); }
    /// The chain's parameters for the command `state`.
    [[nodiscard]] Request request(const Setup& setup, const std::string& state, const std::string& sender = "") const;
    /// Once for a connection, and only when its mail is going somewhere.
    void look_up_name(const Setup& setup);
};

/// Runs GatewayEarlyTests at connect time, or with a sender at MAIL time. Throws Refusal. Only a refusal is logged,
/// withheld or not; the result is what the calls at RCPT are to keep of the stages so far. `before_refusal` may throw
/// another refusal in its place.
std::vector<TestReport> run_early_tests(Gateway& gateway, const Setup& setup, const Peer& peer,
                                        const std::optional<std::string>& sender,
                                        const std::function<void()>& before_refusal = {});

} // namespace wcsap::gateway
