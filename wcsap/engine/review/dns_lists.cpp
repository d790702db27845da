#include "wcsap/core/format.h"
#include "wcsap/engine/review/topics.h"

#include <algorithm>

namespace wcsap::review {
namespace {

/// By custom, a zone's labels say what kind of list it is.
bool has_label(const RblSite& site, std::string_view patterns) {
    const auto labels = split(site.zone, '.');
    return std::any_of(labels.begin(), labels.end(), [&](auto label) { return is_among(label, patterns); });
}

std::optional<std::string_view> doubt_about(const RblSite& site) {
    if (has_label(site, "wl swl dnswl white whitelist allowlist") && !site.allows && site.weight.value_or(1) > 0)
        return "looks like an allow list, but counts against the senders that it lists; add allow=yes";
    if (has_label(site, "dbl zrd dblack rhsbl") && site.lists_addresses())
        return "looks like a list of domains, but is asked about the client's address; add type=sender";
    return std::nullopt;
}

} // namespace

void remark_on_dns_lists(const Setup& setup, Strings& remarks) {
    const auto& settings = setup.settings();
    for (std::size_t i = 0; i < settings.given.size(); ++i) {
        const auto& [key, value] = settings.given[i];
        if (key != "CheckRBLSite" || value.empty()) continue;
        const auto site = RblSite::parse(value);
        if (const auto doubt = doubt_about(site))
            remarks.push_back(format("{}: {} {} {}", settings.places[i], key, site.name, *doubt));
    }
}

} // namespace wcsap::review
