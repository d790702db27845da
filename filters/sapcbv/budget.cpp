#include "filters/sapcbv/budget.h"

#include "filters/common/fields.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

constexpr Millis budget_period = 1h;
/// The domains that have failed since the last connection that worked.
const char* const outbound_key = "outbound:failed";

} // namespace

bool take_from_budget(Call& call, const std::string& whom, int per_hour) {
    bool taken = false;
    const auto stored = call.update("budget:" + whom, [&](const auto& current) -> std::optional<Store::Change> {
        const Fields fields(current);
        const bool running = fields.time(1) > call.time();
        const auto spent = running ? fields.number(0) : 0;
        const auto ends = running ? fields.time(1) : call.time() + budget_period;
        taken = spent < per_hour;
        if (!taken) return std::nullopt;
        return Store::Change{format("{}\n{}", spent + 1, to_field(ends)), ends - call.time()};
    });
    return taken && stored.available;
}

std::string reason_not_to_call(Call& call, const IpAddress& address, const ProbeSettings& settings) {
    if (settings.allow_private) return "";
    if (!address.is_public()) return format("{} is not a public address (AllowPrivateMX)", address.text());
    return call.is_own_address(address) ? format("{} is our own address (AllowPrivateMX)", address.text()) : "";
}

void OutboundWatch::record_connection() {
    if (call_.read(outbound_key).value) call_.write(outbound_key, "", 0ms);
}

void OutboundWatch::record_failure(const std::string& domain) {
    call_.update(outbound_key, [&](const auto& current) {
        const auto known = current ? split(*current, '\n') : std::vector<std::string_view>{};
        const bool add = known.size() < threshold_ && std::find(known.begin(), known.end(), domain) == known.end();
        return Store::Change{!add ? current.value_or("") : current ? *current + '\n' + domain : domain, 30 * 24h};
    });
}

bool OutboundWatch::may_be_blocked() {
    const auto stored = call_.read(outbound_key);
    return !stored.available || Fields(stored.value).size() >= threshold_;
}

} // namespace wcsap
