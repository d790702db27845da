#include "filters/message/clamav/clamav.h"

#include "filters/message/specimen.h"
#include "wcsap/scanners/clamd.h"

#include <algorithm>

namespace wcsap {
namespace {

/// These also catch wanted mail, such as a newsletter's tracking link or an archive too large to scan.
bool is_suspicion(std::string_view name) { return name.starts_with("Heuristics.") || name.starts_with("PUA."); }

class ClamavFilter final : public MessageFilter {
public:
    explicit ClamavFilter(Settings settings) : settings_(std::move(settings)) {}

    void run(MessageCall& call) const override {
        const auto answer = call.observe({"clamd", [&](const Specimen& message) {
                                              const auto name = scan_with_clamd(settings_, message.bytes);
                                              return name ? Strings{"found", *name} : Strings{"clean"};
                                          }});
        if (answer.size() < 2) return call.report({.code = "clamav.clean"});
        const auto& gateway = settings_.gateway;
        if (is_suspicion(answer[1]))
            return call.report({.code = "clamav.suspected",
                                .text = "the message may hold " + answer[1],
                                .response = response_to(
                                    gateway.virus_heuristic.value_or(std::min(gateway.virus, Treatment::quarantine))),
                                .setting = "VirusHeuristicAction"});
        call.report({.code = "clamav.found",
                     .text = "the message holds " + answer[1],
                     .response = response_to(gateway.virus),
                     .setting = "VirusAction"});
    }

private:
    Settings settings_;
};

} // namespace

std::unique_ptr<MessageFilter> make_clamav_filter(const Settings& settings, LoadContext& /*context*/) {
    if (!settings.gateway.clamd || settings.gateway.virus == Treatment::off) return nullptr;
    return std::make_unique<ClamavFilter>(settings);
}

} // namespace wcsap
