#include "wcsap/net/dns_servers.h"

#include "wcsap/core/format.h"
#include "wcsap/net/resolv_conf.h"

#include <algorithm>
#include <net/if.h>

namespace wcsap {
namespace {

/// Short, because finding a fault again costs one call a moment, while the first resolver may be the only one that
/// the lists serve.
constexpr Seconds fault_memory = 2min;
constexpr std::string_view silent_note = "silent";
constexpr std::string_view no_edns_note = "no-edns";

std::uint32_t interface_index(const std::string& zone) {
    if (const auto index = if_nametoindex(zone.c_str())) return index;
    return static_cast<std::uint32_t>(std::clamp<std::int64_t>(parse_integer(zone).value_or(0), 0, INT32_MAX));
}

} // namespace

DnsServers::DnsServers(const DnsSettings& settings, DnsCache& memory, Strings& warnings)
    : warnings_(warnings), settings_(with_system_servers(settings, warnings)), memory_(memory) {
    for (const auto& name : settings_.servers) {
        const auto scope = name.zone.empty() ? 0 : interface_index(name.zone);
        if (!name.zone.empty() && scope == 0)
            warnings_.push_back(format("the resolver {} names no interface of this machine", printable(name.text())));
        const auto note = memory_.note_on(name);
        members_.push_back({name, scope, contains(note, silent_note), contains(note, no_edns_note)});
    }
}

std::vector<DnsServers::Member*> DnsServers::in_order() {
    std::vector<Member*> order;
    for (const bool silent : {false, true})
        for (auto& member : members_)
            if (member.silent == silent) order.push_back(&member);
    return order;
}

void DnsServers::note_reply(Member& server, bool with_edns) {
    server.heard = true;
    server.heard_with_edns = server.heard_with_edns || with_edns;
    if (!server.silent && !(server.ignores_edns && with_edns)) return;
    server.silent = false;
    server.ignores_edns = server.ignores_edns && !with_edns;
    remember(server);
}

void DnsServers::note_overtaken(Member& waiting, const Member& answered) {
    // One that has answered other questions is merely slow for this name.
    if (waiting.heard || waiting.silent) return;
    waiting.silent = true;
    remember(waiting);
    warnings_.push_back(format("the resolver {} did not answer before {} did, and is asked last for {}",
                               waiting.name.text(), answered.name.text(), describe(fault_memory)));
}

void DnsServers::note_edns_ignored(Member& server) {
    if (server.heard_with_edns || server.ignores_edns) return;
    server.ignores_edns = true;
    remember(server);
}

void DnsServers::remember(const Member& server) {
    Strings faults;
    if (server.silent) faults.emplace_back(silent_note);
    if (server.ignores_edns) faults.emplace_back(no_edns_note);
    memory_.add_note(server.name, join(faults, " "), faults.empty() ? 0s : fault_memory);
}

} // namespace wcsap
