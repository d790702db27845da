#include "wcsap/gateway/users.h"

#include "wcsap/config/text_file.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <array>
#include <crypt.h>
#include <memory>
#include <openssl/crypto.h>
#include <openssl/hmac.h>

namespace wcsap::gateway {
namespace {

bool same_secret(std::string_view left, std::string_view right) {
    return left.size() == right.size() && CRYPTO_memcmp(left.data(), right.data(), left.size()) == 0;
}

bool matches_hash(const std::string& password, const std::string& hash) {
    const auto work = std::make_unique<crypt_data>();
    const char* computed = crypt_rn(password.c_str(), hash.c_str(), work.get(), sizeof *work);
    return computed != nullptr && same_secret(computed, hash);
}

} // namespace

Users Users::parse(std::string_view text, const std::string& file) {
    Users users;
    for_each_line(text, file, [&](std::string_view line, int) {
        line = trim(line);
        if (line.empty() || line.starts_with('#') || line.starts_with(';')) return;
        const auto colon = line.find(':');
        if (colon == 0 || colon == std::string_view::npos) throw BadValue("expected name:password");
        auto stored = trim(line.substr(colon + 1));
        const bool is_plain = istarts_with(stored, "{PLAIN}");
        if (stored.starts_with('{')) stored.remove_prefix(stored.find('}') + 1);
        const Secret secret{is_plain, std::string(stored)};
        if (stored.empty() ||
            (!is_plain && (!stored.starts_with('$') || crypt_checksalt(secret.text.c_str()) == CRYPT_SALT_INVALID)))
            throw BadValue("expected a hash such as `openssl passwd -6` prints, or {PLAIN} and the password");
        if (!users.secrets_.emplace(lowercase(trim(line.substr(0, colon))), secret).second)
            throw BadValue("an earlier line has the same name");
        if (!is_plain) users.decoy_hash_ = secret.text;
    });
    return users;
}

bool Users::has_password(std::string_view name, const std::string& password) const {
    if (password.find('\0') != std::string::npos) return false;
    const auto user = secrets_.find(lowercase(name));
    const bool has_hash = user != secrets_.end() && !user->second.is_plain;
    const bool hash_matches = matches_hash(password, has_hash ? user->second.text : decoy_hash_);
    return has_hash ? hash_matches : user != secrets_.end() && same_secret(password, user->second.text);
}

bool Users::has_digest(std::string_view name, std::string_view challenge, std::string_view digest) const {
    const auto user = secrets_.find(lowercase(name));
    if (user == secrets_.end() || !user->second.is_plain) return false;
    const auto& key = user->second.text;
    std::array<unsigned char, 16> mac{};
    if (HMAC(EVP_md5(), key.data(), static_cast<int>(key.size()),
             reinterpret_cast<const unsigned char*>(challenge.data()), challenge.size(), mac.data(),
             nullptr) == nullptr)
        return false;
    std::string expected;
    for (const auto byte : mac) expected += format("{:02x}", byte);
    return same_secret(lowercase(digest), expected);
}

} // namespace wcsap::gateway
