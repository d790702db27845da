#include "filters/message/checks.h"
#include "wcsap/core/format.h"

namespace wcsap {

Detections check_content(const Specimen& specimen) {
    if (specimen.rules == nullptr) return {};
    const auto* rule = specimen.rules->match(specimen.mime);
    if (rule == nullptr) return {{{.code = "content.clean"}}};
    // The client is not told which word gave it away.
    return {{{.code = "content.match",
              .text = "the message's text is not wanted here",
              .detail = format("the text matches the rule for \"{}\"", rule->keyword),
              .setting = rule->place},
             rule->treatment}};
}

} // namespace wcsap
