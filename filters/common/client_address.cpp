#include "filters/common/client_address.h"

#include "filters/common/fields.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

constexpr std::size_t most_backup_hosts = 20;

struct HiddenClient {
    bool hidden;
};

struct BackupHost {
    /// Empty if the client is none.
    std::string name{};
    bool unknown = false;
};

void warn_of_hidden_client(Call& call) {
    const auto client = call.envelope().client.text();
    const auto is_due = [&](const std::optional<std::string>& value) {
        return call.time() - Fields(value).time(0) >= 1h;
    };
    const auto before = call.update(std::string(private_client_key), [&](const auto& current) {
        return is_due(current) ? std::optional(Store::Change{format("{}\n{}", to_field(call.time()), client), 7 * 24h})
                               : std::nullopt;
    });
    if (is_due(before.value))
        call.warn(format("the client {} has a private address, so lists, SPF and its reverse name cannot count against "
                         "it. If NAT or a proxy hides your clients, pass the true address; if this one is yours, "
                         "accept it by rule; to test it anyway, set TestPrivateClients True",
                         client));
}

BackupHost find_backup_host(Call& call) {
    const auto& client = call.envelope().client;
    const auto& recipient = call.envelope().recipient;
    if (!recipient || !parse_domain(recipient->domain)) return {};
    const auto& answer = call.lookup({.name = recipient->domain, .type = DnsType::mx, .presumed_absent = true});
    auto exchangers = answer.exchangers();
    exchangers.resize(std::min(exchangers.size(), most_backup_hosts));
    for (const auto& exchanger : exchangers) {
        if (IpAddress::parse_any(exchanger.host) == client) return {exchanger.host};
        call.ask_early({exchanger.host, address_type(client)});
    }
    bool unknown = answer.unknown();
    for (const auto& exchanger : exchangers) {
        const auto& found =
            call.lookup({.name = exchanger.host, .type = address_type(client), .presumed_absent = true});
        const auto addresses = found.addresses();
        if (std::find(addresses.begin(), addresses.end(), client) != addresses.end()) return {exchanger.host};
        unknown = unknown || found.unknown();
    }
    return {.unknown = unknown};
}

void set_aside(Finding& finding, std::string_view why) {
    finding.detail = format("{}; not held against the client, {}", finding.description(), why);
    finding.response = {};
}

void spare_backup_host(Call& call, Finding& finding) {
    const auto& backup = call.remember<BackupHost>([&] { return find_backup_host(call); });
    if (!backup.name.empty()) {
        set_aside(finding, format("which is {}, an MX host of {}", backup.name, call.envelope().recipient->domain));
    } else if (backup.unknown) {
        finding.detail = format("{}; the client may be an MX host of {}, which could not be looked up",
                                finding.description(), call.envelope().recipient->domain);
        finding.uncertain = true;
    }
}

} // namespace

bool is_client_hidden(Call& call) {
    return call
        .remember<HiddenClient>([&] {
            const bool hidden = !call.tests_private_clients() && call.envelope().client.is_private();
            if (hidden) warn_of_hidden_client(call);
            return HiddenClient{hidden};
        })
        .hidden;
}

bool report_on_address(Call& call, Finding finding) {
    if ((finding.response.stops_mail() || finding.response.points > 0) && is_client_hidden(call)) {
        set_aside(finding, "whose address is private");
        finding.setting = "TestPrivateClients";
    }
    return call.report(std::move(finding), spare_backup_host);
}

Finding skipped_for_hidden_client(const std::string& test) {
    return {.code = test + ".skipped", .detail = "the client's address is private", .setting = "TestPrivateClients"};
}

} // namespace wcsap
