#include "wcsap/core/format.h"
#include "wcsap/engine/daemon_requirements.h"

namespace wcsap {

Strings digest_errors(const Settings& settings) {
    const auto& web = settings.web;
    Strings errors;
    const auto need = [&](bool is_there, std::string_view what) {
        if (!is_there) errors.push_back(format("{}: Digest needs {}", settings.place_of("Digest"), what));
    };
    need(web.listen.has_value(), "WebListen, because the web manager serves its links");
    need(!web.url.empty(), "WebURL, the address with which its links begin, such as https://held.example.org");
    need(web.mail_server || settings.gateway.forward, "a server to send through: WebMailServer, or GatewayForward");
    need(!settings.access.recipient_list.empty(), "RecipientList, so that only the site's own addresses get one");
    return errors;
}

} // namespace wcsap
