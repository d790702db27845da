#pragma once

#include "wcsap/net/stream.h"
#include "wcsap/server/http.h"

#include <functional>

namespace wcsap::web {

struct Connection {
    Stream stream;
    IpAddress peer;
    std::vector<IpRange> proxies;
    /// Readable when the daemon is ending.
    int stop_signal = -1;
};

/// False if the client stays silent, or the daemon ends first.
bool await_request(const Connection& connection);
/// Answers HTTP requests until the client leaves or errs. Each has a deadline and a size limit as a whole.
void serve_http(Connection& connection, const std::function<HttpReply(const HttpRequest&)>& answer);

} // namespace wcsap::web
