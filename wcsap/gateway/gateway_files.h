#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/config/text_file.h"
#include "wcsap/gateway/users.h"

#include <memory>

struct ssl_ctx_st;

namespace wcsap::gateway {

/// What the files that only the gateway reads hold. Each is null if its setting is unset.
struct LoadedFiles {
    std::shared_ptr<ssl_ctx_st> tls;
    std::shared_ptr<const Users> users;
};

/// Keeps those up with the disk.
class GatewayFiles {
public:
    /// Reads those that have changed. One that is broken stays as it was, and its error is given once.
    Strings refresh(const GatewaySettings& settings);
    [[nodiscard]] const LoadedFiles& loaded() const { return loaded_; }

private:
    struct Watch {
        Strings paths;
        LoadContext context;
    };

    LoadedFiles loaded_;
    Watch tls_;
    Watch users_;
};

} // namespace wcsap::gateway
