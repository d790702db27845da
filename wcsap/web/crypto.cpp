#include "wcsap/web/crypto.h"

#include "wcsap/core/format.h"

#include <array>
#include <mutex>
#include <sodium.h>
#include <stdexcept>

namespace wcsap::web {
namespace {

using HashBytes = std::array<unsigned char, 32>;

constexpr int base64url = sodium_base64_VARIANT_URLSAFE_NO_PADDING;

const unsigned char* bytes_of(std::string_view text) { return reinterpret_cast<const unsigned char*>(text.data()); }

const HashBytes& process_key() {
    static const auto key = [] {
        if (sodium_init() < 0) throw std::runtime_error("libsodium cannot start");
        HashBytes bytes{};
        randombytes_buf(bytes.data(), bytes.size());
        return bytes;
    }();
    return key;
}

std::string hexadecimal(const HashBytes& bytes) {
    std::array<char, 2 * sizeof(HashBytes) + 1> text{};
    return sodium_bin2hex(text.data(), text.size(), bytes.data(), bytes.size());
}

/// A hash takes 64 MiB and a whole core, which a crowd of logins must not take from the mail.
std::unique_lock<std::mutex> turn_to_hash() {
    static std::mutex mutex;
    process_key();
    return std::unique_lock(mutex);
}

} // namespace

std::string random_token() {
    process_key();
    HashBytes bytes{};
    randombytes_buf(bytes.data(), bytes.size());
    return hexadecimal(bytes);
}

bool is_token(std::string_view text) {
    return text.size() == 2 * sizeof(HashBytes) && text.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

std::string sign(std::string_view purpose, std::string_view text) {
    return sign_with(hexadecimal(process_key()), purpose, text);
}

std::string sign_with(std::string_view key, std::string_view purpose, std::string_view text) {
    process_key();
    const auto message = format("{}\n{}", purpose, text);
    HashBytes digest{};
    if (!is_token(key) || crypto_generichash(digest.data(), digest.size(), bytes_of(message), message.size(),
                                             bytes_of(key), key.size()) != 0)
        throw std::logic_error("a key must be a token");
    return hexadecimal(digest);
}

std::string to_base64url(std::string_view bytes) {
    std::string text(sodium_base64_encoded_len(bytes.size(), base64url), '\0');
    sodium_bin2base64(text.data(), text.size(), bytes_of(bytes), bytes.size(), base64url);
    text.pop_back();
    return text;
}

std::string from_base64url(std::string_view text) {
    std::string bytes(text.size(), '\0');
    std::size_t size = 0;
    const bool valid = sodium_base642bin(reinterpret_cast<unsigned char*>(bytes.data()), bytes.size(), text.data(),
                                         text.size(), nullptr, &size, nullptr, base64url) == 0;
    bytes.resize(valid ? size : 0);
    return bytes;
}

bool same_secret(std::string_view left, std::string_view right) {
    return left.size() == right.size() && sodium_memcmp(left.data(), right.data(), left.size()) == 0;
}

std::string hash_password(std::string_view password) {
    const auto turn = turn_to_hash();
    std::array<char, crypto_pwhash_STRBYTES> hash{};
    if (crypto_pwhash_str_alg(hash.data(), password.data(), password.size(), crypto_pwhash_OPSLIMIT_INTERACTIVE,
                              crypto_pwhash_MEMLIMIT_INTERACTIVE, crypto_pwhash_ALG_ARGON2ID13) != 0)
        throw std::runtime_error("not enough memory to hash a password");
    return hash.data();
}

bool password_matches(const std::string& hash, std::string_view password) {
    if (hash.empty()) {
        hash_password(password);
        return false;
    }
    const auto turn = turn_to_hash();
    return crypto_pwhash_str_verify(hash.c_str(), password.data(), password.size()) == 0;
}

} // namespace wcsap::web
