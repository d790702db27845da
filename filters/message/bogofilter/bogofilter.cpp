#include "filters/message/bogofilter/bogofilter.h"

#include "filters/message/specimen.h"
#include "wcsap/core/enum_names.h"
#include "wcsap/scanners/bogofilter.h"

#include <algorithm>

namespace wcsap {
namespace {

constexpr auto class_names = enum_names<Bogofilter::Class>("spam", "ham", "unsure");

class BogofilterFilter final : public MessageFilter {
public:
    explicit BogofilterFilter(const Settings& settings)
        : program_(settings), spam_(settings.gateway.spam), unsure_(settings.gateway.unsure) {}

    void run(MessageCall& call) const override {
        const auto look = [&](const Specimen& message) {
            const auto opinion = program_.classify(message.bytes);
            return Strings{std::string(class_names.of(opinion.kind)), opinion.score};
        };
        const auto answer = call.observe({"bogofilter", look, [](const Strings& words) { return words.size() == 2; }});
        call.report(finding_for(class_names.find(answer[0]).value_or(Bogofilter::Class::unsure), answer[1]));
    }

private:
    [[nodiscard]] Finding finding_for(Bogofilter::Class kind, const std::string& score) const {
        const auto detail = score.empty() ? "Bogofilter has learned nothing yet" : "Bogofilter's score is " + score;
        if (kind == Bogofilter::Class::ham) return {.code = "bogofilter.ham", .detail = detail};
        if (kind == Bogofilter::Class::spam)
            return {.code = "bogofilter.spam",
                    .text = "the message looks like spam",
                    .detail = detail,
                    .response = response_to(spam_),
                    .setting = "SpamAction"};
        return {.code = "bogofilter.unsure",
                .text = "the message may be spam",
                .detail = detail,
                .response = response_to(score.empty() ? std::min(unsure_, Treatment::quarantine) : unsure_),
                .setting = "UnsureAction"};
    }

    Bogofilter program_;
    Treatment spam_;
    Treatment unsure_;
};

} // namespace

std::unique_ptr<MessageFilter> make_bogofilter_filter(const Settings& settings, LoadContext& /*context*/) {
    const auto& gateway = settings.gateway;
    if (gateway.bogofilter.empty() || (gateway.spam == Treatment::off && gateway.unsure == Treatment::off))
        return nullptr;
    return std::make_unique<BogofilterFilter>(settings);
}

} // namespace wcsap
