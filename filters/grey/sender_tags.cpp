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

/// A number, or a long run of letters and digits. "ann2" is a name.
bool is_serial(std::string_view token) {
    constexpr std::size_t shortest_id = 8;
    const auto digits = static_cast<std::size_t>(std::count_if(token.begin(), token.end(), is_digit));
    return digits > 0 && (digits == token.size() || (token.size() >= shortest_id && digits >= 2 &&
                                                     !all_digits(token.substr(token.size() - digits))));
}

} // namespace

std::string fold_sender(const Mailbox& sender) {
    const auto lowered = lowercase(sender.local);
    auto local = without_batv(without_srs(without_batv(lowered)));
    local = local.substr(0, local.find('+', 1));
    // An address that is only a number, as at some large providers, is a name.
    if (all_digits(local)) return Mailbox{std::string(local), sender.domain}.text();
    std::string folded;
    while (!local.empty()) {
        const std::string_view token(local.begin(), std::find_if_not(local.begin(), local.end(), is_alphanumeric));
        folded += token.empty() ? local.substr(0, 1) : is_serial(token) ? "#" : token;
        local.remove_prefix(std::max<std::size_t>(token.size(), 1));
    }
    return Mailbox{folded, sender.domain}.text();
}

} // namespace wcsap
