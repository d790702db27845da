#include "wcsap/config/sections/shared_kinds.h"
#include "wcsap/config/table.h"
#include "wcsap/core/domain.h"

#include <array>

namespace wcsap {
namespace {

using namespace kinds;

struct Act : Kind {
    static constexpr std::string_view label = "action";
    static Response parse(Written value) {
        const auto words = tokens(value.text);
        const auto is = [&](std::string_view name, std::size_t count) {
            return words.size() == count && iequals(words[0], name);
        };
        if (is("reject", 1)) return Response::of_code(550);
        if (is("defer", 1)) return Response::of_code(451);
        if (is("quarantine", 1)) return {Action::quarantine};
        if (is("tag", 1)) return {Action::tag};
        if (is("log", 1)) return {};
        if (is("score", 2)) return Response::score(Points::parse({words[1], value.folder}));
        throw BadValue("expected reject, defer, quarantine, tag, score N or log");
    }
};

template <class Value, auto Member> constexpr auto helo = setting<Value, &Settings::helo, Member>;
template <auto Member> constexpr auto helo_action = helo<Optional<Act>, Member>;
template <class Value, auto Member> constexpr auto host = setting<Value, &Settings::host_tests, Member>;

constexpr std::array helo_rows{
    helo<Boolean, &HeloSettings::enabled>("EnableHELOCheck", "False", "Test the HELO name."),
    helo<Words<Domain>, &HeloSettings::local_domains>(
        "LocalDomains", "", "More of our own names, beside those that LDN, RCPT and RecipientList give."),
    helo_action<&HeloSettings::action>(
        "HELOAction", "", "The action for each finding below that is not set. Unset: each has its own, as given."),
    helo_action<&HeloSettings::on_syntax>("HELOSyntaxAction", "",
                                          "Neither a host name nor an address literal. Else reject."),
    helo_action<&HeloSettings::on_bare>("HELOBareAction", "", "The client's address without brackets. Else score 4."),
    helo_action<&HeloSettings::on_foreign>("HELOForeignAction", "",
                                           "An address that is not the client's. Else score 4."),
    helo_action<&HeloSettings::on_literal>("HELOLiteralAction", "",
                                           "A literal, although the client has a confirmed name. Else score 2."),
    helo_action<&HeloSettings::on_forged>(
        "HELOForgedAction", "", "localhost, a name without a dot, or one of our names or addresses. Else reject."),
    helo_action<&HeloSettings::on_unknown>("HELOUnknownAction", "", "A name that does not exist. Else score 3."),
    helo_action<&HeloSettings::on_spf>("HELOSPFAction", "", "A name whose SPF record refuses the client. Else reject."),
};

constexpr std::array host_rows{
    host<Boolean, &HostTestSettings::rdns_enabled>("EnableRDNSCheck", "False", "Test the client's reverse name."),
    host<Act, &HostTestSettings::on_no_name>("RDNSAction", "reject", "The client has no reverse name."),
    host<Optional<Act>, &HostTestSettings::on_unconfirmed_name>(
        "RDNSUnconfirmedAction", "", "None of its names resolves back. Unset: as RDNSAction."),
    host<Boolean, &HostTestSettings::client_enabled>("EnableCLIENTCheck", "False",
                                                     "Tell end users' machines from mail servers."),
    host<Act, &HostTestSettings::on_end_user>("CLIENTAction", "score 5",
                                              "The client looks like an end user's machine."),
    host<Boolean, &HostTestSettings::open_relay_enabled>("EnableOPENRELAYCheck", "False",
                                                         "Ask the client whether it would relay for strangers."),
    host<Act, &HostTestSettings::on_open_relay>("OPENRELAYAction", "reject", "It would."),
    host<Wait<>, &HostTestSettings::open_relay_wait>("OPENRELAYWaitTime", "3s",
                                                     "The wait for the connection. Most clients take none."),
    host<Boolean, &HostTestSettings::domain_enabled>("EnableDOMAINCheck", "False",
                                                     "Test that the sender's domain can take mail."),
    host<Act, &HostTestSettings::on_bad_domain>("DOMAINAction", "reject", "It cannot."),
    host<Boolean, &HostTestSettings::match_enabled>(
        "EnableMATCHCheck", "False", "Where SPF decides nothing, guess whether the client belongs to the domain."),
    host<Act, &HostTestSettings::on_mismatch>("MATCHAction", "score 2", "Nothing ties the client to the domain."),
    host<Act, &HostTestSettings::on_local_fail>("MATCHLocalAction", "reject",
                                                "A stand-in record of SPFLocalRecords gives fail."),
    host<Points, &HostTestSettings::match_points>("MATCHPassScore", "0",
                                                  "Points when the guess, or a stand-in record, allows the client."),
};

} // namespace

SettingGroup helo_settings() { return {"HELO", helo_rows}; }

SettingGroup host_test_settings() { return {"RDNS, CLIENT, OPENRELAY, DOMAIN and MATCH", host_rows}; }

} // namespace wcsap
