#include "tests/fuzz/fuzz.h"
#include "tests/unit/message_trial.h"
#include "wcsap/config/settings_reader.h"
#include "wcsap/core/errors.h"
#include "wcsap/message/message_view.h"
#include "wcsap/quarantine/spool_file.h"

using namespace wcsap;

// Any bytes can be checked as a message, shown as UTF-8, and tried as a spool file.
void fuzz(std::string_view input) {
    static const auto chain = [] {
        LoadContext context{.drafts = {{"/rules", "junk lottery \"your prize\""}}};
        const Strings overrides{"OutboundHost=out.example.org", "GatewayMaxMessageSize=100K", "ContentRules=/rules"};
        return load_message_chain(parse_settings("", {.overrides = overrides}, context.warnings), context);
    }();
    const MessageBytes bytes{std::string(input)};
    require(Ruling::of(test::try_message(*chain, bytes, "", {.trusted = true})).fate() <=
            Ruling::of(test::try_message(*chain, bytes, "")).fate());

    const auto view = view_message(bytes, 1000);
    require(is_utf8(view.text) && view.text.size() <= 1000);
    for (const auto& [name, value] : view.headers) require(is_utf8(name) && is_utf8(value));
    for (const auto& attachment : view.attachments) require(is_utf8(attachment.name) && is_utf8(attachment.type));

    try {
        const auto head = SpoolHead::parse(input);
        require(head.length <= input.size() && head.state_offsets.back() < head.length);
    } catch (const BadValue&) {
        // Most inputs are not spool files.
    }
}
