#include "filters/message/clamav/clamav.h"

#include "filters/message/specimen.h"
#include "wcsap/scanners/clamd.h"

namespace wcsap {
namespace {

class ClamavFilter final : public MessageFilter {
public:
    explicit ClamavFilter(Settings settings) : settings_(std::move(settings)) {}

    void run(MessageCall& call) const override {
        const auto answer = call.observe({"clamd", [&](const Specimen& message) {
                                              const auto name = scan_with_clamd(settings_, message.bytes);
                                              return name ? Strings{"found", *name} : Strings{"clean"};
                                          }});
        if (answer.size() < 2) return call.report({.code = "clamav.clean"});
        call.report({.code = "clamav.found",
                     .text = "the message holds " + answer[1],
                     .response = response_to(settings_.gateway.virus),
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
