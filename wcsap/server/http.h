#pragma once

#include "wcsap/core/ip_address.h"
#include "wcsap/core/text.h"

#include <map>
#include <stdexcept>

namespace wcsap::web {

using Pairs = std::vector<std::pair<std::string, std::string>>;

struct HttpRequest {
    /// A HEAD is passed on as a GET.
    std::string method = "GET";
    std::string path;
    /// The query of a GET, or the form of a POST.
    std::multimap<std::string, std::string> fields{};
    std::string cookies{};
    /// Behind a trusted proxy, the address that it names.
    IpAddress client{};
    /// The browser says that another site caused the request.
    bool cross_site = false;
    bool under_tls = false;

    [[nodiscard]] bool has(const std::string& name) const { return fields.contains(name); }
    /// Empty if missing.
    [[nodiscard]] std::string field(const std::string& name) const;
    [[nodiscard]] Strings all(const std::string& name) const;
    [[nodiscard]] std::string cookie(std::string_view name) const;
};

struct HttpReply {
    int status = 200;
    std::string type = "text/html; charset=utf-8";
    std::string body{};
    Pairs headers{};
};

/// Ends a request with an error page. The text is for the visitor.
struct HttpError : std::runtime_error {
    HttpError(int http_status, const std::string& text) : std::runtime_error(text), status(http_status) {}
    int status;
};

/// The path with a query of the pairs that have a value.
std::string url(std::string_view path, const Pairs& query);
/// `target` if it is a path on this site, else `fallback`.
std::string local_url(std::string_view target, std::string_view fallback);
/// The last address in X-Forwarded-For that no trusted proxy has; `peer` itself unless it is trusted.
IpAddress client_behind(IpAddress peer, std::string_view forwarded_for, const std::vector<IpRange>& proxies);
bool is_among(const IpAddress& address, const std::vector<IpRange>& ranges);
/// What limits count by: the address, or the /64 that one IPv6 user commands.
std::string client_key(const IpAddress& client);

} // namespace wcsap::web
