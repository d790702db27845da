#include "filters/grey/exempt_clients.h"

#include "filters/common/client_name.h"
#include "wcsap/core/format.h"

namespace wcsap {

ExemptClients::ExemptClients(const Strings& paths, LoadContext& context) {
    for (const auto& path : paths) {
        context.attempt([&] {
            const auto list = List::open(path, Sought::client, context);
            list.give_notes(path, context, List::Misfits::told);
            lists_.emplace_back(path.substr(path.rfind('/') + 1), list);
        });
    }
}

std::string ExemptClients::find(Call& call) const try {
    for (const auto& [name, list] : lists_) {
        auto match = list.find(call.envelope().client);
        if (!match && list.has_names(""))
            for (const auto& client_name : client_names(call).confirmed)
                if (!match) match = list.find(client_name);
        if (match && counts_as_listed(line_action_named(match->value), true))
            return format("{} is in {}:{}", match->entry, name, match->line);
    }
    return "";
} catch (const IndexDamaged& fault) {
    call.warn(fault.what());
    return "";
}

} // namespace wcsap
