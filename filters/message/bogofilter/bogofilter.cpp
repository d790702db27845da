#include "wcsap/scanners/bogofilter.h"
#include "filters/message/checks.h"
#include "wcsap/core/format.h"

namespace wcsap {

Detections check_spam(const Specimen& specimen) {
    const auto& settings = specimen.settings.gateway;
    if (settings.bogofilter.empty() || (settings.spam == Treatment::off && settings.unsure == Treatment::off))
        return {};
    const auto [kind, score] = Bogofilter(specimen.settings).classify(specimen.bytes);
    const auto detail = score.empty() ? "Bogofilter has learned nothing yet" : "Bogofilter's score is " + score;
    if (kind == Bogofilter::Class::ham) return {{{.code = "bogofilter.ham", .detail = detail}}};
    if (kind == Bogofilter::Class::spam)
        return {{{.code = "bogofilter.spam",
                  .text = "the message looks like spam",
                  .detail = detail,
                  .setting = "SpamAction"},
                 settings.spam}};
    return {
        {{.code = "bogofilter.unsure", .text = "the message may be spam", .detail = detail, .setting = "UnsureAction"},
         score.empty() ? std::min(settings.unsure, Treatment::quarantine) : settings.unsure}};
}

} // namespace wcsap
