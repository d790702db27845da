#pragma once

#include "filters/sapcbv/probe_session.h"

#include <map>

namespace wcsap {

/// Asks a domain's mail hosts about the sender, one after another, until one gives an answer.
class Callback {
public:
    Callback(Call& call, const CbvSettings& settings, const ProbeSettings& probe)
        : call_(call), settings_(settings), probe_(probe) {}

    /// Of the hosts' answers to the relay probe, in the store.
    static constexpr std::string_view relay_key_prefix = "relay:";

    ProbeResult run(const Strings& hosts);
    /// What is known of relaying by the host, from this call or an earlier one.
    std::optional<ProbeResult> relay_result(const std::string& host);

private:
    ProbeResult call_host(const std::string& host, std::size_t hosts_left);
    /// Takes the first of the addresses, and any others that it comes to race.
    ProbeResult call_next_address(const std::string& host, std::vector<IpAddress>& addresses, Millis connect_wait);
    std::optional<Endpoint> take_rival(const std::string& host, std::vector<IpAddress>& addresses, IpAddress& last);
    bool take_from_budgets(const std::string& host, const IpAddress& address);
    ProbeResult converse(ProbeSession& session, const std::string& host);
    void remember_relay(const std::string& host, const Mailbox& stranger, ProbeResult result);
    [[nodiscard]] std::string relay_key(const std::string& host) const;
    ProbeResult pass_over(std::string why);

    Call& call_;
    const CbvSettings& settings_;
    const ProbeSettings& probe_;
    /// By host.
    std::map<std::string, std::optional<ProbeResult>> relays_;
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
