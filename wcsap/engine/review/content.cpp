#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/review/topics.h"

namespace wcsap::review {
namespace {

bool is_our_domain(const Setup& setup, const std::string& keyword) try {
    const auto domain = parse_domain(keyword.substr(keyword.starts_with('@') ? 1 : 0));
    if (!domain || !contains(*domain, ".")) return false;
    if (is_within(lowercase(setup.settings().daemon.local_name), *domain)) return true;
    const auto policy = setup.access().recipient_policy({"postmaster", *domain});
    return policy && policy->effect != AccessEntry::Effect::nak && contains(policy->pattern, *domain);
} catch (const IndexDamaged&) {
    return false;
}

bool is_in_any_message(std::string word) {
    std::erase_if(word, [](char c) { return !is_alphanumeric(c) && !is_high_byte(c); });
    return word.size() == 1 || is_among(word, "from to subject date received the and http https www com");
}

} // namespace

// By their text, because only wcsapd can load them. Whatever is wrong with the file, that says.
void remark_on_content_rules(const Setup& setup, const LoadContext& loaded, Strings& remarks) {
    const auto& path = setup.settings().gateway.content_rules;
    if (path.empty()) return;
    LoadContext context{.drafts = loaded.drafts, .keeps_going = true};
    context.attempt([&] {
        context.for_each_line(context.read_text(path), path, [&](std::string_view line, int number) {
            const auto words = tokens(without_comment(line));
            if (words.size() != 2 || !is_among(words[0], "reject defer junk quarantine tag")) return;
            const auto keyword = lowercase(without_quotes(words[1]));
            const bool is_ours = is_our_domain(setup, keyword);
            if (is_ours || is_in_any_message(keyword))
                remarks.push_back(
                    format("{}:{}: {} {} nearly every message; add a context, or put a longer phrase in quotes", path,
                           number, excerpt(keyword),
                           is_ours ? "is this site's own domain, and so in the headers of" : "is a word of"));
        });
    });
}

} // namespace wcsap::review
