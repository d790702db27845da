#include "filters/sapspf/check_host.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"

namespace wcsap::spf {
namespace {

/// Escapes the delimiters (RFC 5322 3.2.1) and cuts the text short, so that the header's line is never cut.
std::string escaped(std::string_view text, char opening, char closing, std::size_t limit) {
    auto result = printable(text);
    for (std::size_t i = 0; i < result.size(); ++i) {
        if (i >= limit) return result.replace(i, std::string::npos, "...");
        const char c = result[i];
        if (c == '\\' || c == opening || c == closing) result.insert(i++, 1, '\\');
    }
    return result;
}

/// A dot-atom as it is, anything else as a quoted string.
std::string header_value(std::string_view text, std::size_t limit) {
    if (text.size() <= limit && parse_domain(text) == text) return std::string(text);
    return '"' + escaped(text, '"', '"', limit) + '"';
}

std::string comment_on(const Outcome& outcome, const std::string& client) {
    const auto& domain = outcome.sender.domain;
    switch (outcome.result) {
    case Result::pass: return format("{} allows {} to send its mail", domain, client);
    case Result::fail: return format("{} does not allow {} to send its mail", domain, client);
    case Result::softfail: return format("{} doubts that {} may send its mail", domain, client);
    case Result::neutral: return format("{} says nothing of {}", domain, client);
    case Result::none: return outcome.problem;
    default: return format("the SPF record of {} could not be evaluated", domain);
    }
}

} // namespace

std::string received_spf(Call& call, const Outcome& outcome) {
    const auto& envelope = call.envelope();
    const auto client = envelope.client.text();
    const bool is_error = outcome.result == Result::temperror || outcome.result == Result::permerror;
    const bool of_helo = outcome.sender != envelope.sender;
    auto value =
        format("{} ({}) receiver={}; client-ip={}; envelope-from={}; helo={}; identity={};", name_of(outcome.result),
               escaped(comment_on(outcome, client), '(', ')', 150), header_value(call.own_name(), 100),
               header_value(client, 50), header_value(envelope.sender.wire(), 260), header_value(envelope.helo, 120),
               of_helo ? "helo" : "mailfrom");
    if (is_error) return value + format(" problem={};", header_value(outcome.problem, 150));
    return outcome.term.empty() ? value : value + format(" mechanism={};", header_value(outcome.term, 150));
}

} // namespace wcsap::spf
