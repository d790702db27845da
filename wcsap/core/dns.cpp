#include "wcsap/core/dns.h"

#include "wcsap/core/enum_names.h"

#include <algorithm>

namespace wcsap {
namespace {

constexpr auto status_names = enum_names<DnsStatus>("found", "nodata", "nxdomain", "failed", "timeout", "abandoned");
constexpr auto type_names = std::to_array<std::pair<DnsType, std::string_view>>(
    {{DnsType::a, "A"}, {DnsType::ptr, "PTR"}, {DnsType::mx, "MX"}, {DnsType::txt, "TXT"}, {DnsType::aaaa, "AAAA"}});

} // namespace

std::string_view name_of(DnsType type) {
    return std::find_if(type_names.begin(), type_names.end(), [&](const auto& row) { return row.first == type; })
        ->second;
}

std::optional<DnsType> parse_dns_type(std::string_view name) {
    for (const auto& [type, known] : type_names)
        if (known == name) return type;
    return std::nullopt;
}

std::string_view name_of(DnsStatus status) { return status_names.of(status); }

std::optional<DnsStatus> parse_dns_status(std::string_view name) { return status_names.find(name); }

std::vector<IpAddress> DnsAnswer::addresses() const {
    std::vector<IpAddress> result;
    for (const auto& record : records)
        if (const auto address = IpAddress::parse(record)) result.push_back(*address);
    return result;
}

std::vector<MxRecord> DnsAnswer::exchangers() const {
    std::vector<MxRecord> result;
    for (const auto& record : records) {
        const auto space = record.find(' ');
        const auto preference = parse_integer(std::string_view(record).substr(0, space));
        if (preference && space != std::string::npos)
            result.push_back({static_cast<int>(*preference), record.substr(space + 1)});
    }
    std::stable_sort(result.begin(), result.end(),
                     [](const auto& a, const auto& b) { return a.preference < b.preference; });
    return result;
}

} // namespace wcsap
