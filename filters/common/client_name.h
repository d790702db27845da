#pragma once

#include "wcsap/core/call.h"

namespace wcsap {

/// The client's reverse names.
struct ClientNames {
    /// What the PTR records say. Whoever holds the address can write anything there.
    Strings claimed;
    /// Those that resolve back to the client.
    Strings confirmed;
    /// A look-up failed, or there were too many names to try, so there may be more.
    bool incomplete = false;

    /// A confirmed name, else a claimed one, else nothing.
    [[nodiscard]] std::optional<std::string> best() const;
    /// No name is confirmed, and DNS failed.
    [[nodiscard]] bool unknown() const { return incomplete && confirmed.empty(); }
};

/// RFC 7208 4.6.4: further names are ignored.
constexpr std::size_t most_pointer_names = 10;

/// HDN where the caller passed it, else what DNS says.
const ClientNames& client_names(Call& call);
/// What DNS says, whatever HDN does.
ClientNames look_up_client_names(Call& call);
void ask_early_for_client_names(Call& call);

} // namespace wcsap
