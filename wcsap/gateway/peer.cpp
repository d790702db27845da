#include "wcsap/gateway/peer.h"

#include "filters/common/client_name.h"
#include "wcsap/core/domain.h"
#include "wcsap/engine/gateway_stages.h"
#include "wcsap/gateway/reply.h"

#include <algorithm>

namespace wcsap::gateway {

Request Peer::request(const Setup& setup, const std::string& state, const std::string& sender) const {
    Request request;
    request.set(Parameter::ip, client.address.text());
    request.set(Parameter::cdn, client.helo.empty() ? client.address.literal() : client.helo);
    request.set(Parameter::from, sender);
    request.set(Parameter::state, state);
    request.set(Parameter::lip, local_address.text());
    if (contains(setup.own_name, ".")) request.set(Parameter::ldn, setup.own_name);
    if (is_authenticated()) request.set(Parameter::relay, "1");
    return request;
}

void Peer::look_up_name(const Setup& setup) {
    if (std::exchange(name_was_looked_up, true)) return;
    const auto envelope = Envelope::parse(request(setup, "CONNECT"));
    setup.service->run_live([&](World world, const std::string&) {
        CallRecord record{.started = world.clock.started(), .tests = {{.name = "NAME"}}};
        Call call(envelope, world, setup.settings().dns.timeout, record);
        const auto names = look_up_client_names(call);
        client.name = names.confirmed.empty() ? "" : names.confirmed.front();
        client.name_unknown = names.unknown();
        // Postfix refuses the whole introduction for a name that is malformed.
        const auto claimed = parse_domain(names.best().value_or(""));
        if (claimed || !names.incomplete) client.reverse_name = claimed.value_or("");
        return record;
    });
}

std::vector<TestReport> run_early_tests(Gateway& gateway, const Setup& setup, const Peer& peer,
                                        const std::optional<std::string>& sender,
                                        const std::function<void()>& before_refusal) {
    auto summaries = peer.at_connect;
    auto request = peer.request(setup, sender ? "MAIL" : "CONNECT", sender.value_or(""));
    const auto tests = stages::early_tests(setup.settings(), request);
    // A client that would have been turned away is not counted twice.
    const bool is_counted = setup.settings().chain.monitor &&
                            std::any_of(summaries.begin(), summaries.end(), stages::tells_of_withheld_refusal);
    if (!tests || is_counted) return summaries;
    request.only_tests = *tests;
    auto call = setup.service->judge(Envelope::parse(request));
    const bool refuses = stages::conclude_early(setup.settings(), call);
    if (refuses && !call.withheld && before_refusal) before_refusal();
    if (refuses) gateway.log_call(setup, call);
    if (refuses && !call.withheld) throw Refusal(Reply::of(call.verdict));
    if (auto summary = stages::summary_of_early(call, refuses)) summaries.push_back(std::move(*summary));
    return summaries;
}

} // namespace wcsap::gateway
