#pragma once

#include "wcsap/core/text.h"

#include <array>

namespace wcsap {

enum class Parameter { ip, cdn, from, rcpt, state, rbl, relay, data, trcpt, brcpt, ldn, lip, hdn, debug, xml, json };

struct ParameterInfo {
    Parameter id;
    std::string_view name;
    std::string_view help;
};

inline constexpr auto parameters = std::to_array<ParameterInfo>({
    {Parameter::ip, "IP", "The client's IPv4 or IPv6 address (required)"},
    {Parameter::cdn, "CDN", "The name that the client gave in HELO or EHLO (required)"},
    {Parameter::from, "FROM", "The MAIL FROM address; empty or <> for the null sender (required)"},
    {Parameter::rcpt, "RCPT", "The RCPT TO address"},
    {Parameter::state, "STATE", "The SMTP command being answered, usually RCPT"},
    {Parameter::rbl, "RBL", "1 if the caller's own block list refused the client"},
    {Parameter::relay, "RELAY", "1 if the client is authenticated or may relay: accept without tests"},
    {Parameter::data, "DATA", "1 if the caller will run \"wcsap message\" too: an SPF fail can then wait for it"},
    {Parameter::trcpt, "TRCPT", "Recipients given so far"},
    {Parameter::brcpt, "BRCPT", "Recipients refused so far"},
    {Parameter::ldn, "LDN", "Our own host name"},
    {Parameter::lip, "LIP", "Our own address"},
    {Parameter::hdn, "HDN", "The client's confirmed reverse name; looked up if needed and not given"},
    {Parameter::debug, "DEBUG", "0 to 10; from 1 up, a trace goes to the log and to stderr"},
    {Parameter::xml, "XML", "1 prints an XML document"},
    {Parameter::json, "JSON", "1 prints a JSON object"},
});

constexpr std::size_t max_value_length = 1024;

std::optional<Parameter> find_parameter(std::string_view name);
std::string_view name_of(Parameter parameter);
std::vector<std::string_view> parameter_names();

/// What a front end was told, as text.
class Request {
public:
    /// Where it is not empty, only these tests run.
    Strings only_tests;

    void set(Parameter parameter, std::string value) {
        values_[static_cast<std::size_t>(parameter)] = std::move(value);
    }
    [[nodiscard]] const std::optional<std::string>& get(Parameter parameter) const {
        return values_[static_cast<std::size_t>(parameter)];
    }
    /// Nothing for an empty value too: mail servers pass one for what they do not know.
    [[nodiscard]] std::optional<std::string_view> given(Parameter parameter) const;
    /// False if not given. Throws UsageError.
    [[nodiscard]] bool flag(Parameter parameter) const;
    /// Throws UsageError.
    [[nodiscard]] std::optional<std::int64_t> count(Parameter parameter, std::int64_t most) const;
    bool operator==(const Request&) const = default;

private:
    std::array<std::optional<std::string>, parameters.size()> values_;
};

} // namespace wcsap
