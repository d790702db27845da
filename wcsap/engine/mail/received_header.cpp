#include "wcsap/engine/mail/received_header.h"

#include "wcsap/core/format.h"
#include "wcsap/net/system.h"

#include <algorithm>
#include <ctime>

namespace wcsap {
namespace {

/// Nothing in it can end a comment or a header.
std::string as_header_word(std::string text) {
    std::replace_if(
        text.begin(), text.end(),
        [](char c) {
            return !is_alphanumeric(c) && !contains(".-_:[]", {&c, 1});
        },
        '?');
    return text;
}

std::string date_now() {
    const std::time_t now = unix_seconds(wall_time());
    std::tm parts{};
    std::string date(40, '\0');
    date.resize(std::strftime(date.data(), date.size(), "%a, %d %b %Y %H:%M:%S %z", localtime_r(&now, &parts)));
    return date;
}

} // namespace

std::string received_header(const SmtpClientInfo& client, const std::string& tls, const std::string& own_name,
                            const std::string& id, const std::string& recipient, bool utf8) {
    auto header = format("Received: from {} ({} {})\r\n", as_header_word(client.helo),
                         client.name.empty() ? "unknown" : as_header_word(client.name), client.address.literal());
    if (!tls.empty()) header += format("\t(using {})\r\n", tls);
    // RFC 3848, RFC 6531 3.7.3.
    const auto protocol =
        format("{}{}{}", utf8 ? "UTF8SMTP" : "ESMTP", tls.empty() ? "" : "S", client.login.empty() ? "" : "A");
    header += format("\tby {} (wcsap) with {} id {}", own_name, client.extended ? protocol : "SMTP", id);
    if (contains(recipient, "@") && printable_utf8(recipient) == recipient && (utf8 || is_ascii(recipient)))
        header += format("\r\n\tfor <{}>", recipient);
    return header + format(";\r\n\t{}\r\n", date_now());
}

} // namespace wcsap
