#include "filters/saprbl/stray_answers.h"

#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

constexpr Millis stray_warning_interval = 1h;

/// How many such answers in a row are suspicious. Nothing if the code is no stray, or is left out on purpose.
std::optional<std::int64_t> strays_before_warning(const ListSite& site, const SiteRecord& known,
                                                  const std::string& code) {
    const auto address = IpAddress::parse(code);
    if (!address || site.read({DnsStatus::found, {code}}).strays.empty()) return std::nullopt;
    const auto block = network_of(*address);
    const auto& codes = site.settings().codes;
    const bool is_neighbour = std::any_of(codes.begin(), codes.end(), [&](const IpRange& range) {
        return block.contains(range.first) || block.contains(range.last);
    });
    if (!is_neighbour) return 3;
    // Lines often leave some of a list's codes out, such as those for end users' networks.
    return known.has_matched ? std::nullopt : std::optional<std::int64_t>(10);
}

} // namespace

bool keeps_straying(const ListSite& site, const SiteRecord& known) {
    const auto limit = strays_before_warning(site, known, known.last_stray);
    return limit && known.strays >= *limit;
}

bool is_stray_news(const ListSite& site, const SiteRecord& known, const std::string& code, WallTime now) {
    return now >= known.stray_warning_due && strays_before_warning(site, known, code);
}

bool count_stray(const ListSite& site, SiteRecord& record, const std::string& code, WallTime now) {
    ++record.strays;
    record.last_stray = code;
    if (now < record.stray_warning_due || !keeps_straying(site, record)) return false;
    record.stray_warning_due = now + stray_warning_interval;
    return true;
}

std::string describe_straying(const std::string& code) {
    return format("keeps answering outside its codes, lately {}, and such an answer is no listing", code);
}

} // namespace wcsap
