#include "wcsap/net/delivery/send_message.h"

#include "wcsap/net/delivery/server_link.h"

namespace wcsap {

SmtpReply send_message(const Settings& settings, const std::string& sender, const std::string& recipient,
                       std::string_view message, const std::optional<HostPort>& server) {
    const auto lines = ireplace(ireplace(ireplace(message, "\r\n", "\n"), "\r", "\n"), "\n", "\r\n");
    SmtpPath from{sender};
    if (!is_ascii(lines)) from.parameters.emplace_back("BODY=8BITMIME");
    if (!is_ascii(sender) || !is_ascii(recipient)) from.parameters.emplace_back("SMTPUTF8");
    ServerLink link(settings, server ? server : settings.gateway.forward, ServerLink::Purpose::own_mail);
    auto reply = link.begin(from);
    if (reply.positive()) reply = link.add({recipient});
    if (reply.positive()) reply = link.send(MessageBytes(lines));
    return reply;
}

} // namespace wcsap
