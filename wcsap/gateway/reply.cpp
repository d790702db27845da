#include "wcsap/gateway/reply.h"

#include "wcsap/core/format.h"

namespace wcsap::gateway {

Reply Reply::of_refusal(const SmtpReply& reply) {
    const int code = reply.code();
    if (code < 400 || code > 599) return {451, "4.4.1", "The mail server is not available, try again later"};
    const auto status = reply.enhanced_status();
    const auto text = ireplace(reply.summary().substr(3), status.empty() ? "\n" : ' ' + status, "");
    return {code, format("{}{}", code / 100, status.empty() ? ".0.0" : status.substr(1)), std::string(trim(text))};
}

Reply Reply::over_limit(int code, std::string status, std::string_view what, std::string_view setting) {
    return {code, std::move(status), format("{} ({})", what, setting)};
}

Verdict Reply::verdict(const std::string& cause) const { return Verdict::of_reply(code, status, text, cause); }

std::string Reply::line() const { return printable(format("{} {} {}", code, status, text), max_reply_length) + "\r\n"; }

} // namespace wcsap::gateway
