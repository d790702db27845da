#include "filters/message/content/content.h"

#include "filters/message/content/content_rules.h"
#include "filters/message/specimen.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

constexpr std::size_t max_rules_size = std::size_t{16} << 20;
/// In the log, for one message.
constexpr std::size_t most_matches = 20;

class ContentFilter final : public MessageFilter {
public:
    explicit ContentFilter(ContentRules rules) : rules_(std::move(rules)) {
        Strings treatments;
        for (const auto& rule : rules_.rules()) treatments.emplace_back(name_of(rule.treatment));
        of_phrases_ = fingerprint("phrases", rules_.phrasing());
        of_actions_ = fingerprint("rules", rules_.phrasing() + join(treatments, " "));
    }

    void run(MessageCall& call) const override {
        const auto answer =
            call.observe({"content", [&](const Specimen& message) { return matches_in(message.mime); },
                          [&](const Strings& words) { return words[0] == of_phrases_ || words[0] == of_actions_; }});
        const ContentRules::Rule* sternest = nullptr;
        for (const auto& word : answer) {
            const auto number = parse_integer(word).value_or(0);
            if (number < 1 || number > std::ssize(rules_.rules())) continue;
            const auto& rule = rules_.rules()[static_cast<std::size_t>(number - 1)];
            if (sternest == nullptr || rule.treatment > sternest->treatment) sternest = &rule;
        }
        if (sternest == nullptr || sternest->treatment == Treatment::off) return call.report({.code = "content.clean"});
        // The client is not told which word gave it away.
        call.report({.code = "content.match",
                     .text = "the message's text is not wanted here",
                     .detail = format("the text matches the rule for \"{}\"", sternest->keyword),
                     .response = response_to(sternest->treatment),
                     .setting = sternest->place});
    }

private:
    /// What the answer hangs on, then the rules' numbers. Of too many, only the sternest are given.
    [[nodiscard]] Strings matches_in(const MimeMessage& message) const {
        auto found = rules_.matching(message);
        Strings words{found.size() > most_matches ? of_actions_ : of_phrases_};
        if (found.size() > most_matches) {
            std::stable_sort(found.begin(), found.end(), [&](auto left, auto right) {
                return rules_.rules()[left].treatment > rules_.rules()[right].treatment;
            });
            found.resize(most_matches);
        }
        for (const auto position : found) words.push_back(std::to_string(position + 1));
        return words;
    }

    ContentRules rules_;
    std::string of_phrases_;
    std::string of_actions_;
};

} // namespace

std::unique_ptr<MessageFilter> make_content_filter(const Settings& settings, LoadContext& context) {
    const auto& path = settings.gateway.content_rules;
    if (path.empty()) return nullptr;
    return std::make_unique<ContentFilter>(ContentRules::parse(context.read_text(path, max_rules_size), path));
}

} // namespace wcsap
