#pragma once

#include "wcsap/web/visit.h"

#include <span>

namespace wcsap::web {

struct Route {
    enum class Access { anyone, user, admin };

    std::string_view method;
    std::string_view path;
    Access access;
    HttpReply (*handle)(Visit&);
};

/// Every page and form. answer() checks the access, and each POST's token, before the handler runs.
std::span<const Route> routes();

HttpReply answer(Site& site, const HttpRequest& request);

} // namespace wcsap::web
