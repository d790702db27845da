#include "filters/message/attachment/attachment.h"

#include "filters/message/attachment/file_search.h"
#include "filters/message/specimen.h"
#include "wcsap/core/format.h"
#include "wcsap/message/file_kind.h"
#include "wcsap/message/unicode.h"

#include <algorithm>
#include <set>

namespace wcsap {
namespace {

/// The log gets the harmless extensions too, so that replay can tell what a longer RiskyExtensions would catch. Only
/// short ones, since the end of a name may be no extension at all.
constexpr std::size_t longest_logged_extension = 5;
constexpr std::size_t most_logged_extensions = 30;
/// In place of an extension, for an attachment that could not be searched.
constexpr std::string_view unsearched = "?";

bool is_logged_extension(std::string_view text) {
    return !text.empty() && text.size() <= longest_logged_extension &&
           std::all_of(text.begin(), text.end(), is_alphanumeric);
}

/// The answer is what it hangs on, then "EXTENSION" for each harmless kind of file and "EXTENSION FILE" for the first
/// of each risky kind.
class AttachmentFilter final : public MessageFilter {
public:
    explicit AttachmentFilter(GatewaySettings settings) : settings_(std::move(settings)) {
        std::set<std::string> all;
        for (const auto& entry : settings_.risky_extensions) all.insert(entry.first);
        of_all_ = fingerprint("extensions", join({all.begin(), all.end()}, " "));
        std::erase_if(all, is_logged_extension);
        of_long_ = fingerprint("long-extensions", join({all.begin(), all.end()}, " "));
    }

    void run(MessageCall& call) const override {
        const auto answer = call.observe(
            {"files", [&](const Specimen& message) { return files_in(message); },
             [&](const Strings& words) { return words[0] == "none" || words[0] == of_long_ || words[0] == of_all_; }});
        std::pair<Treatment, Finding> worst{Treatment::off, {.code = "attachment.clean"}};
        for (auto word = answer.begin() + 1; word != answer.end(); ++word)
            if (auto judged = judge(*word); judged.first > worst.first) worst = std::move(judged);
        worst.second.response = response_to(worst.first);
        call.report(std::move(worst.second));
    }

private:
    [[nodiscard]] Strings files_in(const Specimen& message) const {
        Strings words{"none"};
        std::set<std::string> seen;
        const auto take = [&](std::string_view name, const std::string& where, bool spares_com) {
            if (words[0] == "none") words[0] = of_long_;
            const auto& risky = settings_.risky_extensions;
            const auto entry = std::find_if(risky.rbegin(), risky.rend(), [&](const auto& known) {
                return has_extension(name, known.first) && !(spares_com && known.first == "com");
            });
            if (entry != risky.rend()) {
                if (seen.insert(entry->first).second)
                    words.push_back(entry->first +
                                    (entry->second == Treatment::off ? "" : ' ' + quoted_name(name) + where));
                return;
            }
            const auto extension = lowercase(name.substr(name.rfind('.') + 1));
            if (!contains(name, ".") || !is_logged_extension(extension) || (spares_com && extension == "com")) return;
            if (seen.size() >= most_logged_extensions)
                words[0] = of_all_;
            else if (seen.insert(extension).second)
                words.push_back(extension);
        };
        search_files(message, settings_,
                     {take, [&](const auto& shown) { words.push_back(format("{} {}", unsearched, shown)); }});
        return words;
    }

    [[nodiscard]] std::pair<Treatment, Finding> judge(const std::string& word) const {
        const auto extension = word.substr(0, word.find(' '));
        const auto shown = extension.size() < word.size() ? word.substr(extension.size() + 1) : "an attachment";
        // Not knowing is never a ground to reject.
        if (extension == unsearched)
            return {std::min(settings_.attachment, Treatment::quarantine),
                    {.code = "attachment.unknown",
                     .text = format("not all the files in {} could be checked", shown),
                     .setting = "AttachmentAction",
                     .uncertain = true}};
        const auto& risky = settings_.risky_extensions;
        const auto entry =
            std::find_if(risky.rbegin(), risky.rend(), [&](const auto& known) { return known.first == extension; });
        if (entry == risky.rend()) return {Treatment::off, {}};
        return {entry->second.value_or(settings_.attachment),
                {.code = "attachment.risky",
                 .text = format("{} is a .{} file", shown, extension),
                 .setting = entry->second ? "RiskyExtensions" : "AttachmentAction"}};
    }

    GatewaySettings settings_;
    std::string of_all_;
    std::string of_long_;
};

} // namespace

std::unique_ptr<MessageFilter> make_attachment_filter(const Settings& settings, LoadContext& /*context*/) {
    if (settings.gateway.attachment == Treatment::off || settings.gateway.risky_extensions.empty()) return nullptr;
    return std::make_unique<AttachmentFilter>(settings.gateway);
}

} // namespace wcsap
