#include "wcsap/core/parameter_aliases.h"

namespace wcsap {
namespace {

constexpr auto other_names = std::to_array<std::pair<Parameter, std::string_view>>({
    {Parameter::ip, "CIP CLIENT CLIENTIP ADDR ADDRESS CLIENTADDRESS SENDERHOSTADDRESS"},
    {Parameter::cdn, "HELO EHLO HELONAME SENDERHELONAME"},
    {Parameter::from, "SENDER MAIL MAILFROM MFROM RETURNPATH SENDERADDRESS"},
    {Parameter::rcpt, "TO RCPTTO RECIPIENT"},
    {Parameter::hdn, "HOST HOSTNAME PTR RDNS CLIENTNAME SENDERHOSTNAME"},
    {Parameter::relay, "AUTH"},
});

} // namespace

std::optional<Parameter> parameter_meant_by(std::string_view name) {
    for (const auto& [parameter, names] : other_names)
        for (const auto other : tokens(names))
            if (iequals(other, name)) return parameter;
    return std::nullopt;
}

} // namespace wcsap
