#include "wcsap/gateway/odd_sender.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/mailbox.h"
#include "wcsap/core/text.h"

namespace wcsap::gateway {
namespace {

/// Nothing in it can end the path, or begin a quotation or a comment.
bool is_one_word(std::string_view text) { return text.find_first_of(" \t\"\\()<>") == std::string_view::npos; }

std::string quoted_local_part(std::string_view local) try {
    return Mailbox{Mailbox::parse(std::string(local) + "@example.org").local, ""}.wire();
} catch (const BadValue&) {
    return Mailbox{std::string(local), ""}.wire();
}

} // namespace

std::optional<std::string> harmless_form_of(std::string_view sender) {
    if (is_one_word(sender)) return std::string(sender);
    const auto local = sender.substr(0, sender.rfind('@'));
    const auto at_domain = sender.substr(local.size());
    // RFC 5321 4.1.2 has no quoting for a domain or a tab.
    if (!is_one_word(at_domain) || contains(local, "\t")) return std::nullopt;
    return quoted_local_part(local).append(at_domain);
}

} // namespace wcsap::gateway
