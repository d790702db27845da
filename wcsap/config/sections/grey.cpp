#include "wcsap/config/table.h"

#include <array>

namespace wcsap {
namespace {

using namespace kinds;

template <class Value, auto Member> constexpr auto grey = setting<Value, &Settings::grey, Member>;

constexpr std::array grey_rows{
    grey<Boolean, &GreySettings::enabled>("EnableGREYCheck", "False",
                                          "Defer the first mail of each network, sender and recipient."),
    grey<Lifetime, &GreySettings::delay>("GreyDelay", "5m", "A retry counts from this long after the first try."),
    grey<Lifetime, &GreySettings::retry_window>(
        "GreyRetryWindow", "2d", "Without a retry by then, the first try is forgotten. It must exceed GreyDelay."),
    grey<Lifetime, &GreySettings::max_age>(
        "GreyMaxAge", "35d", "How long a triplet that passed, or a trusted network, is kept after its last mail."),
    grey<Words<Range>, &GreySettings::exempt>("NoGreyIP", "", "Clients that are never greylisted."),
    grey<Lines<Path>, &GreySettings::exempt_lists>(
        "NoGreyList", "", "A file of clients that are never greylisted, such as postgrey's whitelist_clients."),
    grey<Number<0, 1000>, &GreySettings::trust_after>(
        "GreyTrustAfter", "5", "After this many successful retries, a network or pool is not greylisted. 0: never."),
    grey<Boolean, &GreySettings::pool_by_spf>("GreyPoolBySPF", "True",
                                              "Where SPF passes, the sender's domain stands for the client's network."),
};

} // namespace

SettingGroup grey_settings() { return {"Greylisting (GREY)", grey_rows}; }

} // namespace wcsap
