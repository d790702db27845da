#include "filters/message/checks.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

bool disagrees(const Mailbox& sender, const Strings& authors) {
    const auto domain = registered_domain(sender.domain);
    return !sender.is_null() && !authors.empty() &&
           std::none_of(authors.begin(), authors.end(), [&](const auto& author) {
               return registered_domain(Mailbox::from_unquoted(author).domain) == domain;
           });
}

} // namespace

Detections check_headers(const Specimen& specimen) {
    const auto& settings = specimen.settings.gateway;
    const auto lacks = [&](std::string_view name) { return trim(specimen.mime.header(name).value_or("")).empty(); };
    Detections found;
    const auto add = [&](Treatment treatment, const char* setting, const char* code, std::string text) {
        if (treatment != Treatment::off)
            found.push_back({{.code = code, .text = std::move(text), .setting = setting}, treatment});
    };
    if (lacks("From")) add(settings.no_from, "NoFromAction", "header.no_from", "the message has no From header");
    if (lacks("To") && lacks("Cc"))
        add(settings.no_recipient, "NoToAction", "header.no_to", "the message has no To or Cc header");
    if (disagrees(specimen.sender, specimen.mime.authors()))
        add(settings.from_mismatch, "FromMismatchAction", "header.from_mismatch",
            format("the From header is not in the sender's domain, {}", specimen.sender.domain));
    if (lacks("Received"))
        add(settings.no_received, "NoReceivedAction", "header.no_received", "the message has no Received header");
    return found.empty() ? Detections{{{.code = "header.clean"}}} : found;
}

} // namespace wcsap
