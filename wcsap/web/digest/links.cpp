#include "wcsap/web/digest/links.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/web/crypto.h"
#include "wcsap/web/durable_file.h"
#include "wcsap/web/table_file.h"

namespace wcsap::web {
namespace {

/// In hexadecimal digits: 128 bits.
constexpr std::size_t signature_length = 32;

TableFile key_file(const std::string& data_folder) {
    return {data_folder + "/digest-key-v1.txt", "wcsap-digest-key/1"};
}

} // namespace

std::optional<LinkKey> LinkKey::find(const std::string& data_folder) {
    std::optional<LinkKey> key;
    key_file(data_folder).for_each_row([&](const Strings& words) {
        if (key || words.size() != 1 || !is_token(words[0]))
            throw BadValue("expected one key of 64 hexadecimal digits; deleting the file ends all links");
        key = LinkKey(words[0]);
    });
    return key;
}

LinkKey LinkKey::find_or_make(const std::string& data_folder) {
    const auto lock = lock_folder(data_folder);
    if (auto key = find(data_folder)) return std::move(*key);
    LinkKey key(random_token());
    key_file(data_folder).replace({{key.secret_}});
    return key;
}

std::string LinkKey::signature_of(std::string_view claim) const {
    return sign_with(secret_, "digest-link/1", claim).substr(0, signature_length);
}

std::string LinkKey::token_for(const Grant& grant) const {
    const auto claim = to_base64url(format("{}\n{}\n{}", unix_seconds(grant.expires), grant.message_id, grant.mailbox));
    return claim + signature_of(claim);
}

std::optional<Grant> LinkKey::read(std::string_view token) const {
    if (token.size() <= signature_length) return std::nullopt;
    const auto claim = token.substr(0, token.size() - signature_length);
    if (!same_secret(token.substr(claim.size()), signature_of(claim))) return std::nullopt;
    const auto text = from_base64url(claim);
    const auto fields = split(text, '\n');
    const auto expires = fields.size() == 3 ? parse_integer(fields[0]) : std::nullopt;
    if (!expires) return std::nullopt;
    return Grant{std::string(fields[2]), std::string(fields[1]), WallTime(Seconds(*expires))};
}

} // namespace wcsap::web
