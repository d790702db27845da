#include "wcsap/gateway/gateway.h"

namespace wcsap::gateway {

Setup Gateway::current_setup() {
    auto setup = current_mail_setup();
    const std::lock_guard lock(mutex_);
    for (const auto& error : files_.refresh(runtime().service()->settings().gateway))
        runtime().inform("reload failed, keeping the old file: " + error);
    return {std::move(setup), files_.loaded()};
}

} // namespace wcsap::gateway
