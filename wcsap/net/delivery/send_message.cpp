#include "wcsap/net/delivery/send_message.h"

#include "wcsap/config/routes.h"
#include "wcsap/net/delivery/failover.h"

namespace wcsap {

SendResult send_message(const Settings& settings, const std::string& sender, const std::string& recipient,
                        std::string_view message, const std::optional<HostPort>& server,
                        const std::function<void()>& before_end) {
    const auto lines = ireplace(ireplace(ireplace(message, "\r\n", "\n"), "\r", "\n"), "\n", "\r\n");
    SmtpPath from{sender};
    if (!is_ascii(lines)) from.parameters.emplace_back("BODY=8BITMIME");
    if (!is_ascii(sender) || !is_ascii(recipient)) from.parameters.emplace_back("SMTPUTF8");
    const auto link =
        link_for_own_mail(settings, server ? ServerList{*server} : servers_for(settings.gateway, recipient));
    auto reply = link->begin(from);
    if (reply.positive()) reply = link->add({recipient});
    bool completed = false;
    const auto complete = [&] {
        if (before_end) before_end();
        completed = true;
        return true;
    };
    if (reply.positive()) {
        const auto refusal = link->announce();
        reply = refusal ? *refusal : link->transfer(MessageBytes(lines), complete);
    }
    return {reply, link->explain(reply), completed && reply.code() == 0 && !link->was_sent_away()};
}

} // namespace wcsap
