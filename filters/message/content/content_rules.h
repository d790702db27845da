#pragma once

#include "filters/message/content/phrase_index.h"
#include "wcsap/config/sections/gateway.h"

namespace wcsap {

class MimeMessage;

/// ContentRules: `ACTION KEYWORD [CONTEXT...]`. A rule matches if its keyword and one of its contexts occur.
class ContentRules {
public:
    struct Rule {
        Treatment treatment;
        /// The keyword, then the contexts.
        std::vector<PhraseIndex::Phrase> phrases;
        std::string keyword;
        /// "file:line".
        std::string place;
    };

    /// Throws ConfigError.
    static ContentRules parse(std::string_view text, const std::string& file);

    [[nodiscard]] const std::vector<Rule>& rules() const { return rules_; }
    /// The positions of those that match, in their order.
    [[nodiscard]] std::vector<std::size_t> matching(const MimeMessage& message) const;
    /// The same for any two files whose rules differ only in their actions.
    [[nodiscard]] const std::string& phrasing() const { return phrasing_; }

private:
    PhraseIndex::Phrase add_phrase(std::string_view text);

    std::vector<Rule> rules_;
    std::string phrasing_;
    PhraseIndex index_;
};

} // namespace wcsap
