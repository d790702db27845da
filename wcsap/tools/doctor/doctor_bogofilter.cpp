#include "wcsap/scanners/bogofilter_program.h"
#include "wcsap/tools/doctor/doctor.h"

#include <algorithm>

namespace wcsap::tools {

std::optional<Check> examine_bogofilter(const Settings& settings) {
    if (settings.gateway.bogofilter.empty()) return std::nullopt;
    // Somebody is waiting for this, and training may have the word list locked.
    const BogofilterProgram program(settings, std::min<Millis>(settings.gateway.scan_wait, 10s));
    Check check{Check::Result::ok, "bogofilter", program.folder(), ""};
    try {
        const auto counts = program.counts();
        check.finding = counts.standing(settings.gateway.least_lessons);
        if (counts.reach(settings.gateway.least_lessons)) return check;
        check.result = Check::Result::warning;
        check.remedy = "Teach it from saved mail, with wcsap train spam PATH and wcsap train ham PATH.";
    } catch (const ScannerDown& fault) {
        check.result = Check::Result::fault;
        check.finding = fault.what();
        check.remedy = "Correct Bogofilter or BogofilterDir. Until then, mail that it should judge is deferred.";
    }
    return check;
}

} // namespace wcsap::tools
