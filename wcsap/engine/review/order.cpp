#include "wcsap/config/table.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/review/topics.h"
#include "wcsap/engine/test_table.h"

#include <algorithm>

namespace wcsap::review {
namespace {

/// False for a test that is set up only to score or to log.
bool can_refuse(const Setup& setup, const std::string& test) {
    const auto& sites = setup.settings().rbl.sites;
    if (test == "RBL")
        return std::any_of(sites.begin(), sites.end(), [](const auto& site) { return !site.allows && !site.weight; });
    if (test == "SPF") return setup.number("rescode_spf_fail") != 250 || setup.number("rescode_spf_permerror") != 250;
    if (!setup.is_set(test + "Action")) return true;
    for (const auto& group : setting_groups())
        for (const auto& row : group.rows)
            if (wildcard_match(test + "*Action", row.key) && is_among(setup.value(row.key), "reject defer"))
                return true;
    return false;
}

void remark_on_postmaster(const Setup& setup, Strings& remarks) {
    // The gateway exempts the postmaster by itself.
    const bool is_exempt =
        setup.is_set("GatewayListen") && !setup.is_set("PolicyListen") && !setup.is_on("GatewayFilterPostmaster");
    if (setup.postmaster_rule().empty() || is_exempt) return;
    Strings before;
    for (const auto& test : setup.settings().general.checking_order) {
        if (test == "FLT" && setup.runs(test)) break;
        if (setup.runs(test) && can_refuse(setup, test)) before.push_back(test);
    }
    if (before.empty()) return;
    const bool is_enabled = setup.is_on("EnableFLTCheck");
    remarks.push_back(format("{}: a sender that {} refuses cannot reach the postmaster, because the rule at {} {}; {}",
                             setup.line_of(is_enabled ? "CheckingOrder" : "EnableFLTCheck"), join(before, " or "),
                             setup.postmaster_rule(), setup.runs("FLT") ? "comes too late" : "is not used",
                             is_enabled ? "put FLT first" : "set it to True, and put FLT first in CheckingOrder"));
}

} // namespace

void remark_on_order(const Setup& setup, Strings& remarks) {
    const auto& settings = setup.settings();
    const auto& order = settings.general.checking_order;
    const auto place = settings.place_of("CheckingOrder");
    for (const auto& test : all_tests(settings)) {
        const auto key = format("Enable{}Check", test.name);
        const bool ordered = std::find(order.begin(), order.end(), test.name) != order.end();
        if (test.enabled && !ordered && settings.was_given(key))
            remarks.push_back(format("{}: {} is True, but {} is not in CheckingOrder and does not run",
                                     settings.place_of(key), key, test.name));
        if (!test.enabled && ordered && !settings.was_given(key))
            remarks.push_back(
                format("{}: {} is in CheckingOrder, but does not run without {} True", place, test.name, key));
    }
    if (std::none_of(order.begin(), order.end(), [&](const auto& test) { return setup.runs(test); }))
        remarks.push_back(place + ": no test of CheckingOrder runs, so only the access lists can refuse a sender");
    const auto written = tokens(setup.value("CheckingOrder"), " \t,");
    if (written.size() > 1 &&
        std::any_of(written.begin() + 1, written.end(), [](auto word) { return iequals(word, "ACCESS"); }))
        remarks.push_back(place + ": ACCESS always runs first, wherever it stands in CheckingOrder");
    remark_on_postmaster(setup, remarks);
}

} // namespace wcsap::review
