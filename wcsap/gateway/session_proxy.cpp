#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/gateway/proxy_header.h"
#include "wcsap/gateway/session.h"

#include <algorithm>

namespace wcsap::gateway {
namespace {

/// Enough for a lost packet to be sent again.
constexpr Millis proxy_header_wait = 5s;

} // namespace

void Session::take_proxy_header() try {
    const Endpoint sender{peer_.client.address, peer_.client.port};
    const auto& proxies = setup_.gateway().proxies;
    if (std::none_of(proxies.begin(), proxies.end(), [&](const auto& range) { return range.contains(sender.address); }))
        return;
    const auto deadline = deadline_in(std::min(proxy_header_wait, setup_.gateway().idle_time));
    auto header = ProxyHeader::parse(channel_.unread());
    for (; !header; header = ProxyHeader::parse(channel_.unread()))
        if (SteadyClock::now() >= deadline || !channel_.read_more(deadline)) throw BadValue("none came in time");
    channel_.consume(header->size);
    // Version 1 has no LOCAL, so there a balancer's check names the balancer's own end.
    const auto& ends = header->ends;
    is_health_check_ = !ends || ends->client == sender;
    if (!ends) return;
    peer_.client.address = ends->client.address;
    peer_.client.port = ends->client.port;
    peer_.local_address = ends->server.address;
} catch (const BadValue& fault) {
    refuse_proxy("proxy.bad_header", format("{} is in GatewayProxy, but sent no valid PROXY header: {}",
                                            peer_.client.address.text(), fault.what()));
}

void Session::refuse_any_proxy_header(Millis patience) {
    const auto deadline = deadline_in(patience);
    while (find_proxy_signature(channel_.unread()) == ProxySignature::possible && channel_.read_more(deadline)) {
    }
    if (find_proxy_signature(channel_.unread()) == ProxySignature::present) refuse_stray_proxy_header();
}

void Session::refuse_stray_proxy_header() {
    refuse_proxy(
        "proxy.unlisted",
        format("{} sent a PROXY header that is not believed; if it is your load balancer, add it to GatewayProxy",
               peer_.client.address.text()));
}

/// Never a 5xx: behind a balancer that is set up wrongly, that would bounce all mail.
void Session::refuse_proxy(const std::string& cause, const std::string& fault) {
    gateway_.warn(fault);
    throw Refusal(Reply{421, "4.3.5", "The PROXY header is missing, malformed or unexpected (GatewayProxy)", cause});
}

} // namespace wcsap::gateway
