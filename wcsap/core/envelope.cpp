#include "wcsap/core/envelope.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

namespace wcsap {
namespace {

IpAddress parse_address(Parameter parameter, std::string_view text) {
    // A link-local client may come with its interface, as in fe80::1%eth0.
    const auto address = IpAddress::parse_any(istarts_with(text, "fe80:") ? text.substr(0, text.find('%')) : text);
    if (!address)
        throw UsageError(format("{} must be an IPv4 or IPv6 address, not {}", name_of(parameter), excerpt(text)));
    return *address;
}

void check_shape(const Request& request) {
    for (const auto required : {Parameter::ip, Parameter::cdn, Parameter::from})
        if (!request.get(required))
            throw UsageError(format("{}= is missing; IP, CDN and FROM are required", name_of(required)));
    for (const auto& parameter : parameters) {
        if (parameter.id != Parameter::from && request.given(parameter.id).value_or("").size() > max_value_length)
            throw UsageError(format("{} is longer than {} bytes", parameter.name, max_value_length));
    }
    for (const auto counter : {Parameter::trcpt, Parameter::brcpt}) (void)request.count(counter, 1'000'000'000);
}

} // namespace

Envelope Envelope::parse(const Request& request) {
    check_shape(request);
    Envelope envelope;
    envelope.request = request;
    for (const auto parameter : {Parameter::from, Parameter::rcpt})
        if (const auto text = request.given(parameter))
            if (const auto path = without_esmtp_parameters(*text); path.size() < text->size())
                envelope.request.set(parameter, std::string(path));
    envelope.client = parse_address(Parameter::ip, *request.get(Parameter::ip)).before_nat64();
    envelope.helo = canonical_name(*request.get(Parameter::cdn));
    try {
        envelope.sender = Mailbox::parse(*envelope.request.get(Parameter::from));
    } catch (const BadValue& fault) {
        const auto kept = envelope.request.get(Parameter::from)->substr(0, max_value_length);
        envelope.request.set(Parameter::from, kept);
        envelope.sender = Mailbox::parse_loosely(kept);
        envelope.sender_fault = fault.what();
    }
    if (const auto text = envelope.request.given(Parameter::rcpt)) envelope.recipient = Mailbox::parse_loosely(*text);
    if (const auto text = request.given(Parameter::ldn)) envelope.local_name = canonical_name(*text);
    if (const auto text = request.given(Parameter::lip)) envelope.local_address = parse_address(Parameter::lip, *text);
    // For a client without a name, Postfix says "unknown" and Sendmail gives the address.
    if (const auto text = request.given(Parameter::hdn);
        text && !iequals(*text, "unknown") && !IpAddress::parse_any(*text))
        envelope.client_name = canonical_name(*text);
    envelope.listed_by_caller = request.flag(Parameter::rbl);
    envelope.may_relay = request.flag(Parameter::relay);
    envelope.message_follows = request.flag(Parameter::data);
    envelope.debug_level = static_cast<int>(request.count(Parameter::debug, 10).value_or(0));
    return envelope;
}

} // namespace wcsap
