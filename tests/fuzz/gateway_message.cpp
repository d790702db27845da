#include "tests/fuzz/fuzz.h"
#include "wcsap/config/settings_reader.h"
#include "wcsap/core/errors.h"
#include "wcsap/gateway/inspection.h"
#include "wcsap/message/message_view.h"
#include "wcsap/quarantine/spool_file.h"

#include <filesystem>

using namespace wcsap;
using namespace wcsap::gateway;

// Any bytes can be checked as a message, shown as UTF-8, and tried as a spool file.
void fuzz(std::string_view input) {
    static Strings warnings;
    static const auto settings =
        parse_settings("", {.overrides = {"OutboundHost=out.example.org", "GatewayMaxMessageSize=100K"}}, warnings);
    static const auto rules = ContentRules::parse("junk lottery \"your prize\"", "rules");
    const MessageBytes bytes{std::string(input)};
    const auto inspection = Inspection::of(
        {settings, {}, bytes, MimeMessage(bytes, {}), &rules, std::filesystem::temp_directory_path()}, false);
    require(inspection.for_trusted.treatment() <= inspection.for_others.treatment());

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
