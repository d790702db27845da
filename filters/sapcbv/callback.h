#pragma once

#include "filters/sapcbv/probe_session.h"

namespace wcsap {

/// Asks a domain's mail hosts about the sender, one after another, until one gives an answer.
class Callback {
public:
    Callback(Call& call, const CbvSettings& settings, const ProbeSettings& probe)
        : call_(call), settings_(settings), probe_(probe) {}

    ProbeResult run(const Strings& hosts);
    /// What is known of relaying by the host, from this call or an earlier one.
    std::optional<ProbeResult> relay_result(const std::string& host);

private:
    ProbeResult call_host(const std::string& host, std::size_t hosts_left);
    ProbeResult call_address(const std::string& host, const IpAddress& address, Millis connect_wait);
    void probe_relay(ProbeSession& session, const std::string& host);
    [[nodiscard]] std::string relay_key(const std::string& host) const;
    ProbeResult pass_over(std::string why);

    Call& call_;
    const CbvSettings& settings_;
    const ProbeSettings& probe_;
    std::optional<ProbeResult> relay_;
    /// A host that might have answered was not called.
    std::string passed_over_;
    bool domain_charged_ = false;
    bool dialed_ = false;
    Strings dialogue_;
};

/// Charges one connection to the host's name and to its address.
bool take_from_host_budget(Call& call, const std::string& host, const IpAddress& address,
                           const ProbeSettings& settings);
/// How long a relay probe's result is kept.
Millis relay_lifetime(const ProbeResult& result, const ProbeSettings& settings);

} // namespace wcsap
