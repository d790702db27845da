#include "wcsap/gateway/inspection.h"

#include "wcsap/core/format.h"
#include "wcsap/net/system.h"
#include "wcsap/scanners/bogofilter.h"

#include <algorithm>
#include <array>

namespace wcsap::gateway {
namespace {

/// RFC 5321 6.3.
constexpr std::ptrdiff_t max_hops = 100;

struct Check {
    std::string_view name;
    Detections (*run)(const Specimen&);
    bool finds_danger;
};

constexpr auto checks = std::to_array<Check>({{"CLAMAV", check_viruses, true},
                                              {"ATTACHMENT", check_attachments, true},
                                              {"HEADER", check_headers, false},
                                              {"BACKSCATTER", check_backscatter, false},
                                              {"CONTENT", check_content, false},
                                              {"BOGOFILTER", check_spam, false}});

Response response_to(Treatment treatment) {
    if (treatment == Treatment::reject) return Response::of_code(550);
    return {treatment >= Treatment::quarantine ? Action::quarantine : Action::none};
}

std::optional<Finding> check_structure(const MimeMessage& mime) {
    const auto over = [](std::string_view what, std::string_view setting, const char* status = "6.0") {
        return Finding{.code = "limit.structure",
                       .text = setting.empty() ? std::string(what) : format("{} ({})", what, setting),
                       .status = status,
                       .response = Response::of_code(550),
                       .setting = std::string(setting)};
    };
    switch (mime.excess()) {
    case MimeMessage::Excess::depth: return over("the MIME depth is too great", "GatewayMaxMimeDepth");
    case MimeMessage::Excess::parts: return over("there are too many MIME parts", "GatewayMaxMimeParts");
    case MimeMessage::Excess::headers: return over("the headers are too many or too long", "");
    case MimeMessage::Excess::none: break;
    }
    const auto is_hop = [](const auto& header) { return iequals(header.first, "Received"); };
    if (std::count_if(mime.headers().begin(), mime.headers().end(), is_hop) <= max_hops) return std::nullopt;
    return over("there are too many Received headers, so the message is in a loop", "", "4.6");
}

void run_check(const Check& check, const Specimen& specimen, Inspection& inspection) {
    const SystemClock clock;
    TestReport report{.name = std::string(check.name)};
    try {
        auto detections = check.run(specimen);
        // The log takes the first finding with an action for the one that decided.
        std::stable_sort(detections.begin(), detections.end(),
                         [](const auto& left, const auto& right) { return left.treatment > right.treatment; });
        for (auto& detection : detections) {
            detection.finding.response = response_to(detection.treatment);
            report.findings.push_back(detection.finding);
            inspection.for_others.tighten({report.name, detection});
            if (check.finds_danger) inspection.for_trusted.tighten({report.name, detection});
        }
    } catch (const ScannerDown& fault) {
        report.findings = {{.code = lowercase(check.name) + ".down",
                            .text = "the scanner is not available, try again later",
                            .detail = fault.what(),
                            .status = "3.0",
                            .response = Response::of_code(451),
                            .uncertain = true}};
        inspection.refusal = Verdict::from(check.name, report.findings.front());
        inspection.warnings.emplace_back(fault.what());
    }
    report.took = clock.elapsed();
    if (!report.findings.empty()) inspection.reports.push_back(std::move(report));
}

} // namespace

Verdict Ruling::verdict() const {
    if (treatment() < Treatment::quarantine) return {};
    auto finding = detection.finding;
    finding.response = response_to(treatment());
    return Verdict::from(test, finding);
}

Inspection Inspection::of(const Specimen& specimen, bool all_are_trusted) {
    Inspection inspection;
    if (const auto excess = check_structure(specimen.mime)) {
        inspection.reports.push_back({.name = "LIMIT", .findings = {*excess}});
        inspection.refusal = Verdict::from("LIMIT", *excess);
    }
    for (const auto& check : checks) {
        if (inspection.refusal || inspection.for_others.treatment() == Treatment::reject) break;
        if (check.finds_danger || !all_are_trusted) run_check(check, specimen, inspection);
    }
    specimen.mime.check_reads();
    return inspection;
}

} // namespace wcsap::gateway
