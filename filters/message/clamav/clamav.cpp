#include "filters/message/checks.h"
#include "wcsap/scanners/clamd.h"

namespace wcsap {

Detections check_viruses(const Specimen& specimen) {
    const auto& settings = specimen.settings.gateway;
    if (!settings.clamd || settings.virus == Treatment::off) return {};
    const auto name = scan_with_clamd(specimen.settings, specimen.bytes);
    if (!name) return {{{.code = "clamav.clean"}}};
    return {{{.code = "clamav.found", .text = "the message holds " + *name, .setting = "VirusAction"}, settings.virus}};
}

} // namespace wcsap
