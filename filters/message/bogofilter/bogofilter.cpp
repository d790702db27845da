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
        : program_(settings), spam_(settings.gateway.spam), unsure_(settings.gateway.unsure),
          least_lessons_(settings.gateway.least_lessons) {}

    void run(MessageCall& call) const override {
        const auto look = [&](const Specimen& message) {
            const auto opinion = program_.classify(message.bytes);
            const auto counts = opinion.kind == Bogofilter::Class::ham ? LessonCounts{} : program_.counts();
            return Strings{std::string(class_names.of(opinion.kind)), opinion.score, std::to_string(counts.spam),
                           std::to_string(counts.ham)};
        };
        const auto answer = call.observe({"bogofilter", look, [](const Strings& words) { return words.size() == 4; }});
        call.report(finding_for(class_names.find(answer[0]).value_or(Bogofilter::Class::unsure), answer[1],
                                {parse_integer(answer[2]).value_or(0), parse_integer(answer[3]).value_or(0)}));
    }

private:
    [[nodiscard]] Finding finding_for(Bogofilter::Class kind, const std::string& score, LessonCounts counts) const {
        auto detail = score.empty() ? "Bogofilter has learned nothing yet" : "Bogofilter's score is " + score;
        if (kind == Bogofilter::Class::ham) return {.code = "bogofilter.ham", .detail = detail};
        // With few lessons of one kind, it takes nearly all mail for the other.
        const bool is_young = score.empty() || !counts.reach(least_lessons_);
        if (is_young && !score.empty()) detail += "; " + counts.standing(least_lessons_);
        if (kind == Bogofilter::Class::spam && !is_young)
            return {.code = "bogofilter.spam",
                    .text = "the message looks like spam",
                    .detail = detail,
                    .response = response_to(spam_),
                    .setting = "SpamAction"};
        return {.code = "bogofilter.unsure",
                .text = "the message may be spam",
                .detail = detail,
                .response = response_to(is_young ? std::min(unsure_, Treatment::quarantine) : unsure_),
                .setting = "UnsureAction"};
    }

    Bogofilter program_;
    Treatment spam_;
    Treatment unsure_;
    int least_lessons_;
};

} // namespace

std::unique_ptr<MessageFilter> make_bogofilter_filter(const Settings& settings, LoadContext& /*context*/) {
    const auto& gateway = settings.gateway;
    if (gateway.bogofilter.empty() || (gateway.spam == Treatment::off && gateway.unsure == Treatment::off))
        return nullptr;
    return std::make_unique<BogofilterFilter>(settings);
}

} // namespace wcsap
