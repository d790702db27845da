#pragma once

#include "wcsap/config/list.h"
#include "wcsap/core/call.h"

namespace wcsap {

/// The files of NoGreyList: clients, by address or by confirmed name, that are never greylisted.
class ExemptClients {
public:
    ExemptClients() = default;
    /// Throws ConfigError.
    ExemptClients(const Strings& paths, LoadContext& context);

    /// "ENTRY is in FILE:LINE" for the entry that exempts this client; empty if there is none.
    [[nodiscard]] std::string find(Call& call) const;

private:
    std::vector<std::pair<std::string, List>> lists_;
};

} // namespace wcsap
