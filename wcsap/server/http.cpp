#include "wcsap/server/http.h"

#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap::web {

std::string HttpRequest::field(const std::string& name) const {
    return has(name) ? fields.lower_bound(name)->second : "";
}

Strings HttpRequest::all(const std::string& name) const {
    Strings values;
    for (auto [entry, end] = fields.equal_range(name); entry != end; ++entry) values.push_back(entry->second);
    return values;
}

std::string HttpRequest::cookie(std::string_view name) const {
    const auto start = format("{}=", name);
    for (const auto pair : tokens(cookies, "; "))
        if (pair.starts_with(start)) return std::string(pair.substr(start.size()));
    return "";
}

std::string url(std::string_view path, const Pairs& query) {
    std::string text(path);
    for (const auto& [name, value] : query) {
        if (value.empty()) continue;
        text += format("{}{}=", text.size() == path.size() ? '?' : '&', name);
        for (const char c : value) {
            if (is_alphanumeric(c) || c == '-' || c == '.' || c == '_')
                text += c;
            else
                text += format("%{:02X}", static_cast<unsigned char>(c));
        }
    }
    return text;
}

std::string local_url(std::string_view target, std::string_view fallback) {
    // Browsers read //host and /\host as another site, and drop blanks and tabs before they look.
    const auto fits = [](char c) { return is_alphanumeric(c) || contains("/?&=%-._", {&c, 1}); };
    const bool local =
        target.starts_with('/') && !target.starts_with("//") && std::all_of(target.begin(), target.end(), fits);
    return std::string(local ? target : fallback);
}

bool is_among(const IpAddress& address, const std::vector<IpRange>& ranges) {
    return std::any_of(ranges.begin(), ranges.end(), [&](const auto& range) { return range.contains(address); });
}

IpAddress client_behind(IpAddress peer, std::string_view forwarded_for, const std::vector<IpRange>& proxies) {
    const auto hops = tokens(forwarded_for, ", \t");
    for (auto hop = hops.rbegin(); hop != hops.rend() && is_among(peer, proxies); ++hop) {
        const auto named = Endpoint::parse(*hop, 1);
        if (!named) break;
        peer = named->address;
    }
    return peer;
}

std::string client_key(const IpAddress& client) { return (client.is_v6() ? client.masked(64) : client).text(); }

} // namespace wcsap::web
