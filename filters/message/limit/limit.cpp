#include "filters/message/limit/limit.h"

#include "filters/message/specimen.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

/// RFC 5321 6.3.
constexpr std::ptrdiff_t max_hops = 100;

std::string excess_of(const MimeMessage& mime) {
    switch (mime.excess()) {
    case MimeMessage::Excess::depth: return "depth";
    case MimeMessage::Excess::parts: return "parts";
    case MimeMessage::Excess::headers: return "headers";
    case MimeMessage::Excess::none: break;
    }
    const auto is_hop = [](const auto& header) { return iequals(header.first, "Received"); };
    return std::count_if(mime.headers().begin(), mime.headers().end(), is_hop) > max_hops ? "hops" : "within";
}

Finding over_limit(std::string_view what, std::string_view setting, const char* status = "6.0") {
    return {.code = "limit.structure",
            .text = setting.empty() ? std::string(what) : format("{} ({})", what, setting),
            .status = status,
            .response = Response::of_code(550),
            .setting = std::string(setting)};
}

class LimitFilter final : public MessageFilter {
public:
    explicit LimitFilter(const GatewaySettings& settings)
        : depth_(settings.max_mime_depth), parts_(settings.max_mime_parts) {}

    void run(MessageCall& call) const override {
        const auto look = [&](const Specimen& message) {
            return Strings{excess_of(message.mime), std::to_string(depth_), std::to_string(parts_)};
        };
        const auto excess = call.observe({"structure", look, [&](const Strings& words) { return holds(words); }})[0];
        if (excess == "depth")
            call.report(over_limit("the MIME depth is too great", "GatewayMaxMimeDepth"));
        else if (excess == "parts")
            call.report(over_limit("there are too many MIME parts", "GatewayMaxMimeParts"));
        else if (excess == "headers")
            call.report(over_limit("the headers are too many or too long", ""));
        else if (excess == "hops")
            call.report(over_limit("there are too many Received headers, so the message is in a loop", "", "4.6"));
        else
            call.report({.code = "limit.within"});
    }

private:
    /// What was within a limit is within a higher one, and what was over it is over a lower one.
    [[nodiscard]] bool holds(const Strings& words) const {
        if (words.size() != 3) return false;
        const auto depth = parse_integer(words[1]).value_or(0);
        const auto parts = parse_integer(words[2]).value_or(0);
        if (words[0] == "depth") return depth_ <= depth;
        if (words[0] == "parts") return parts_ <= parts;
        return words[0] != "within" || (depth_ >= depth && parts_ >= parts);
    }

    int depth_;
    int parts_;
};

} // namespace

std::unique_ptr<MessageFilter> make_limit_filter(const Settings& settings, LoadContext& /*context*/) {
    return std::make_unique<LimitFilter>(settings.gateway);
}

} // namespace wcsap
