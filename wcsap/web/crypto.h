#pragma once

#include <string>
#include <string_view>

namespace wcsap::web {

/// 256 random bits in hexadecimal.
std::string random_token();
bool is_token(std::string_view text);
/// A keyed hash that only this process can make. Those of different purposes are unrelated.
std::string sign(std::string_view purpose, std::string_view text);
/// The same with a key that outlives the process, which is a random_token(). BLAKE2b-256, in hexadecimal.
std::string sign_with(std::string_view key, std::string_view purpose, std::string_view text);
/// In constant time.
bool same_secret(std::string_view left, std::string_view right);

/// RFC 4648 5, without padding.
std::string to_base64url(std::string_view bytes);
/// Empty if it is not that.
std::string from_base64url(std::string_view text);

/// Argon2id, in the usual `$argon2id$…` form.
std::string hash_password(std::string_view password);
/// An empty hash matches nothing, but takes as long as any other.
bool password_matches(const std::string& hash, std::string_view password);

} // namespace wcsap::web
