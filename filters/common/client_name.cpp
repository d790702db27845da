#include "filters/common/client_name.h"

#include <algorithm>

namespace wcsap {
namespace {

DnsQuestion pointer_question(const Call& call) { return {call.envelope().client.pointer_name(), DnsType::ptr}; }

Strings names_in(const DnsAnswer& pointers) {
    Strings names = pointers.records;
    std::erase(names, "");
    names.resize(std::min(names.size(), most_pointer_names));
    return names;
}

void ask_early_for_addresses(Call& call, const DnsAnswer& pointers) {
    for (const auto& name : names_in(pointers)) call.ask_early({name, address_type(call.envelope().client)});
}

} // namespace

std::optional<std::string> ClientNames::best() const {
    if (!confirmed.empty()) return confirmed.front();
    return claimed.empty() ? std::nullopt : std::optional(claimed.front());
}

ClientNames look_up_client_names(Call& call) {
    const auto& client = call.envelope().client;
    const auto& pointers = call.lookup(pointer_question(call));
    ask_early_for_addresses(call, pointers);
    ClientNames names{names_in(pointers), {}, pointers.unknown() || pointers.records.size() > most_pointer_names};
    for (const auto& name : names.claimed) {
        const auto& answer = call.lookup({name, address_type(client)});
        const auto addresses = answer.addresses();
        if (std::find(addresses.begin(), addresses.end(), client) != addresses.end()) names.confirmed.push_back(name);
        names.incomplete = names.incomplete || answer.unknown();
    }
    return names;
}

const ClientNames& client_names(Call& call) {
    return call.remember<ClientNames>([&] {
        const auto& given = call.envelope().client_name;
        return given ? ClientNames{{*given}, {*given}} : look_up_client_names(call);
    });
}

void ask_early_for_client_names(Call& call) {
    if (!call.envelope().client_name)
        call.ask_early(pointer_question(call),
                       [&call](const DnsAnswer& pointers) { ask_early_for_addresses(call, pointers); });
}

} // namespace wcsap
