#include "wcsap/core/call_record.h"

namespace wcsap {

const Finding& TestReport::main_finding() const {
    static const Finding nothing{"none"};
    for (const auto& finding : findings)
        if (finding.response.decides()) return finding;
    for (const auto& finding : findings)
        if (finding.response.action == Action::tag) return finding;
    return findings.empty() ? nothing : findings.back();
}

std::string_view TestReport::result() const {
    const std::string_view code = main_finding().code;
    return code.substr(code.find('.') + 1);
}

} // namespace wcsap
