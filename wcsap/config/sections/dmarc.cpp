#include "wcsap/config/sections/shared_kinds.h"
#include "wcsap/config/table.h"

#include <array>

namespace wcsap {
namespace {

using namespace kinds;

template <class Value, auto Member> constexpr auto dmarc_row = setting<Value, &Settings::dmarc, Member>;

constexpr std::array dmarc_rows{
    dmarc_row<Boolean, &DmarcSettings::enabled>(
        "EnableDMARCCheck", "False",
        "Check DKIM, ARC and DMARC wherever the message is seen. There, an SPF fail waits for the message."),
    dmarc_row<Optional<Domain>, &DmarcSettings::authserv_id>(
        "AuthservID", "", "The name in Authentication-Results. Unset: our own host name."),
    dmarc_row<Treat, &DmarcSettings::on_reject>("DMARCRejectAction", "quarantine",
                                                "For a message that fails DMARC under the policy reject."),
    dmarc_row<Treat, &DmarcSettings::on_quarantine>("DMARCQuarantineAction", "quarantine",
                                                    "For a message that fails DMARC under the policy quarantine."),
    dmarc_row<Words<Domain>, &DmarcSettings::trusted_sealers>(
        "TrustedARCSealer", "none", "Forwarders whose ARC seal is believed, by the seal's d=."),
};

} // namespace

SettingGroup dmarc_settings() { return {"Signatures", dmarc_rows}; }

} // namespace wcsap
