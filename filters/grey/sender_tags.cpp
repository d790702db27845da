#include "filters/grey/sender_tags.h"

#include "wcsap/core/text.h"

#include <algorithm>

namespace wcsap {
namespace {

/// `prvs=TAG=user`, `msprvs1=TAG=user`, `btv1==TAG==user`, and Exim's older `prvs=user/TAG`.
std::string_view without_batv(std::string_view local) {
    for (const std::string_view mark : {"prvs=", "msprvs1=", "btv1=="}) {
        if (!local.starts_with(mark)) continue;
        local.remove_prefix(mark.size());
        const auto tag_end = local.find('=');
        if (tag_end == std::string_view::npos) return local.substr(0, local.rfind('/'));
        return local.substr(std::min(local.find_first_not_of('=', tag_end), local.size()));
    }
    return local;
}

/// `SRS0=HASH=TIME=domain=user` and `SRS1=HASH=forwarder==HASH=TIME=domain=user` end in `domain=user`.
std::string_view without_srs(std::string_view local) {
    constexpr std::size_t mark_size = 5;
    if (local.size() <= mark_size || !(local.starts_with("srs0") || local.starts_with("srs1")) ||
        !contains("=+-", local.substr(4, 1)))
        return local;
    const auto fields = tokens(local.substr(mark_size), "=");
    const std::size_t signature_fields = local[3] == '0' ? 2 : 4;
    return fields.size() > signature_fields
               ? local.substr(static_cast<std::size_t>(fields[signature_fields].data() - local.data()))
               : local;
}

constexpr bool is_hex_digit(char c) { return is_digit(c) || (c >= 'a' && c <= 'f'); }

/// A number, a piece of a UUID, or a long run of letters and digits becomes "#". "ann2" is a name.
/// Folding too much only spares some sender a delay; folding too little defers its mail for ever.
std::string fold_token(std::string_view token, bool among_digits) {
    constexpr std::size_t shortest_number = 4;
    constexpr std::size_t shortest_id = 8;
    constexpr std::size_t longest_name = 19;
    const auto digits = static_cast<std::size_t>(std::count_if(token.begin(), token.end(), is_digit));
    const auto name = token.substr(0, token.find_last_not_of("0123456789") + 1);
    const auto last_digits = token.size() - name.size();
    const bool is_hex = among_digits && token.size() >= shortest_number && span_of<is_hex_digit>(token) == token.size();
    const bool is_id = token.size() > longest_name || (token.size() >= shortest_id && digits > last_digits);
    if (name.empty() || is_hex || is_id) return "#";
    return last_digits >= shortest_number ? std::string(name) + '#' : std::string(token);
}

} // namespace

std::string fold_sender(const Mailbox& sender) {
    const auto lowered = lowercase(sender.local);
    const auto base = Mailbox{std::string(without_batv(without_srs(without_batv(lowered)))), ""}.without_extension();
    std::string_view local = base.local;
    // An address that is only a number, as at some large providers, is a name.
    if (all_digits(local)) return Mailbox{std::string(local), sender.domain}.text();
    const bool has_digits = std::any_of(local.begin(), local.end(), is_digit);
    std::string folded;
    while (!local.empty()) {
        const std::string_view token(local.begin(), std::find_if_not(local.begin(), local.end(), is_alphanumeric));
        folded += token.empty() ? std::string(1, local.front()) : fold_token(token, has_digits);
        local.remove_prefix(std::max<std::size_t>(token.size(), 1));
    }
    return Mailbox{folded, sender.domain}.text();
}

} // namespace wcsap
