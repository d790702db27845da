#include "filters/message/header/header.h"

#include "filters/message/specimen.h"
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

Strings faults_of(const MimeMessage& mime, const Mailbox& sender) {
    const auto lacks = [&](std::string_view name) { return trim(mime.header(name).value_or("")).empty(); };
    Strings faults;
    if (lacks("From")) faults.emplace_back("no_from");
    if (lacks("To") && lacks("Cc")) faults.emplace_back("no_to");
    if (disagrees(sender, mime.authors())) faults.emplace_back("from_mismatch");
    if (lacks("Received")) faults.emplace_back("no_received");
    return faults.empty() ? Strings{"clean"} : faults;
}

class HeaderFilter final : public MessageFilter {
public:
    explicit HeaderFilter(GatewaySettings settings) : settings_(std::move(settings)) {}

    void run(MessageCall& call) const override {
        const auto& sender = call.envelope().sender;
        const auto faults =
            call.observe({"headers", [&](const Specimen& message) { return faults_of(message.mime, sender); }});
        bool is_clean = true;
        const auto judge = [&](const std::string& fault, Treatment treatment, const char* setting, std::string text) {
            if (treatment == Treatment::off || std::find(faults.begin(), faults.end(), fault) == faults.end()) return;
            call.report({.code = "header." + fault,
                         .text = std::move(text),
                         .response = response_to(treatment),
                         .setting = setting});
            is_clean = false;
        };
        judge("no_from", settings_.no_from, "NoFromAction", "the message has no From header");
        judge("no_to", settings_.no_recipient, "NoToAction", "the message has no To or Cc header");
        judge("from_mismatch", settings_.from_mismatch, "FromMismatchAction",
              format("the From header is not in the sender's domain, {}", sender.domain));
        judge("no_received", settings_.no_received, "NoReceivedAction", "the message has no Received header");
        if (is_clean) call.report({.code = "header.clean"});
    }

private:
    GatewaySettings settings_;
};

} // namespace

std::unique_ptr<MessageFilter> make_header_filter(const Settings& settings, LoadContext& /*context*/) {
    return std::make_unique<HeaderFilter>(settings.gateway);
}

} // namespace wcsap
