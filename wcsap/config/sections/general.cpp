#include "wcsap/config/setting_names.h"
#include "wcsap/config/table.h"
#include "wcsap/core/format.h"

#include <algorithm>
#include <array>

namespace wcsap {
namespace {

using namespace kinds;

struct TestOrder : Kind {
    static constexpr std::string_view label = "test names";
    static Strings parse(Written value) {
        Strings order;
        if (iequals(value.text, "none")) return order;
        for (const auto word : tokens(value.text, " \t,")) {
            if (is_obsolete_test(word)) continue;  // The reader warns of them.
            if (iequals(word, "ACCESS")) continue; // It always runs, and first.
            auto name = parse_test_name(word);
            if (std::find(order.begin(), order.end(), name) != order.end()) throw BadValue(name + " is named twice");
            order.push_back(std::move(name));
        }
        return order;
    }
};

struct ResolverAddress : Server<NameServer::usual_port> {
    static NameServer parse(Written value) {
        if (const auto server = NameServer::parse(value.text)) return *server;
        return {Server::parse(value)}; // Throws, and shows how to write one.
    }
};

struct StoreChoice : Kind {
    static constexpr std::string_view label = "embedded or URL";
    static constexpr bool is_secret = true;
    static std::optional<RedisAddress> parse(Written value) {
        return iequals(value.text, "embedded") ? std::nullopt
                                               : std::optional(RedisAddress::parse(value.text, value.folder));
    }
};

template <class Value, auto Member> constexpr auto general = setting<Value, &Settings::general, Member>;
template <class Value, auto Member> constexpr auto chain = setting<Value, &Settings::chain, Member>;
using Threshold = Number<0, 1000>;

constexpr std::array general_rows{
    general<TestOrder, &GeneralSettings::checking_order>(
        "CheckingOrder", "FLT RBL SPF CBV", "The tests, in the order they run. The first that decides ends the call."),
    chain<Wait<>, &ChainSettings::total_wait>("TotalWaitTime", "25", "The deadline for a whole call."),
    chain<Boolean, &ChainSettings::monitor>(
        "Monitor", "False", "Run and log every test, but always accept. The log keeps the verdict that was withheld."),
    chain<Boolean, &ChainSettings::soft_reject>(
        "SoftReject", "False",
        "Give every 5xx of ours as a 4xx, so that the sender tries again. The log keeps the 5xx."),
    chain<Boolean, &ChainSettings::explain_refusals>(
        "UseIPCResponse", "True", "A refusal says why. False: it says only \"Return Path not verifiable\"."),
    chain<Boolean, &ChainSettings::test_private_clients>("TestPrivateClients", "False",
                                                         "True: lists, SPF and the reverse name also count against a "
                                                         "client with a private, shared or link-local address."),
    chain<Threshold, &ChainSettings::score_defer>("ScoreDefer", "0",
                                                  "Defer when no test decides and the points add up to this. 0: never. "
                                                  "Of the thresholds reached, the highest counts."),
    chain<Threshold, &ChainSettings::score_tag>("ScoreTag", "0", "Tag from this sum. 0: never."),
    chain<Threshold, &ChainSettings::score_quarantine>("ScoreQuarantine", "0", "Quarantine from this sum. 0: never."),
    chain<Threshold, &ChainSettings::score_reject>("ScoreReject", "10", "Reject from this sum. 0: never."),
    setting<Words<ResolverAddress>, &Settings::dns, &DnsSettings::servers>(
        "DNSServer", "",
        "The recursive resolvers, in order; a silent one is passed over. Unset: those of /etc/resolv.conf."),
    setting<Wait<>, &Settings::dns, &DnsSettings::timeout>(
        "DNSTimeout", "3s", "A question stays open this long for each resolver, and at least twice this long."),
    general<Folder, &GeneralSettings::state_folder>(
        "StateDir", "state", "The folder for cached answers, budgets and list indexes. It must be on a local disk."),
    general<Size<1 << 20>, &GeneralSettings::state_max_size>(
        "StateMaxSize", "512M", "The embedded store's size limit. Near it, the entries closest to expiry make room."),
    general<StoreChoice, &GeneralSettings::redis>(
        "Store", "embedded",
        "Or a `redis://`, `rediss://` or `redis+sentinel://` address, to share callback "
        "results, budgets and greylisting between hosts."),
    general<Folder, &GeneralSettings::data_folder>(
        "DataDir", "data",
        "The folder for what cannot be learned again: held mail, accounts and personal lists. Back it up."),
    general<Folder, &GeneralSettings::log_folder>("LogDir", "logs", "The folder for the daily log."),
    general<KeepDays, &GeneralSettings::log_keep_days>(
        "LogKeepDays", "90", "Older daily logs are deleted when a new one begins. 0: keep all."),
};

} // namespace

std::optional<NameServer> NameServer::parse(std::string_view text) {
    const auto sign = std::min(text.find('%'), text.size());
    const auto end = std::min(text.find(']', sign), text.size());
    const auto endpoint = Endpoint::parse(std::string(text.substr(0, sign)).append(text.substr(end)), usual_port);
    if (!endpoint) return std::nullopt;
    if (sign == text.size()) return NameServer{*endpoint};
    const auto interface = text.substr(sign + 1, end - sign - 1);
    if (!endpoint->address.is_v6() || interface.empty() || contains(interface, ":")) return std::nullopt;
    return NameServer{*endpoint, std::string(interface)};
}

std::string NameServer::text() const {
    return zone.empty() ? endpoint.text() : format("[{}%{}]:{}", endpoint.address.text(), zone, endpoint.port);
}

SettingGroup general_settings() { return {"General", general_rows}; }

std::vector<std::string_view> test_names() {
    return {"FLT", "RBL", "SPF", "CBV", "HELO", "RDNS", "CLIENT", "OPENRELAY", "DOMAIN", "MATCH", "GREY"};
}

std::string parse_test_name(std::string_view text) {
    auto name = uppercase(istarts_with(text, "SAP") ? text.substr(3) : text);
    if (name == "FILTER") name = "FLT";
    const auto names = test_names();
    if (std::find(names.begin(), names.end(), name) == names.end())
        throw BadValue(format("there is no test {}{}", excerpt(text), suggest(text, names)));
    return name;
}

} // namespace wcsap
