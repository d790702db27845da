#include "wcsap/config/table.h"

#include <array>

namespace wcsap {
namespace {

using namespace kinds;

template <class Value, auto Member> constexpr auto spf = setting<Value, &Settings::spf, Member>;

constexpr std::array spf_rows{
    spf<Boolean, &SpfSettings::enabled>("EnableSPFCheck", "True", "Test the sender's SPF record."),
    spf<Boolean, &SpfSettings::test_helo>(
        "SPFTestDomain", "True",
        "Also test the HELO name. Its fail counts unless the sender passes; its pass accepts nothing."),
    spf<Boolean, &SpfSettings::accept_pass>("Accept-SPF-Pass", "True", "A pass accepts. False: go on testing."),
    spf<Boolean, &SpfSettings::accept_softfail>("Accept-SPF-SoftFail", "False",
                                                "A softfail accepts. False: go on testing."),
    spf<Boolean, &SpfSettings::accept_neutral>("Accept-SPF-Neutral", "False",
                                               "A neutral result accepts. False: go on testing."),
    spf<Boolean, &SpfSettings::add_header>("EnableReceivedSPF", "True", "Produce the Received-SPF header."),
    spf<ReplyCode, &SpfSettings::on_fail>("rescode_spf_fail", "550", "The domain does not allow the client."),
    spf<ReplyCode, &SpfSettings::on_temperror>("rescode_spf_temperror", "451",
                                               "DNS failed. A 5xx here is given as 451."),
    spf<ReplyCode, &SpfSettings::on_permerror>("rescode_spf_permerror", "250", "The domain's record is broken."),
    spf<Points, &SpfSettings::pass_points>("SPFPassScore", "0", "Points for a pass."),
    spf<Points, &SpfSettings::softfail_points>("SPFSoftFailScore", "0", "Points for a softfail."),
    spf<Points, &SpfSettings::fail_points>("SPFFailScore", "0", "Points for a fail; of use with rescode_spf_fail 250."),
    spf<Path, &SpfSettings::local_records>(
        "SPFLocalRecords", "", "A file of records that override a domain's own, or stand in for it under MATCH."),
};

} // namespace

SettingGroup spf_settings() { return {"SPF", spf_rows}; }

} // namespace wcsap
