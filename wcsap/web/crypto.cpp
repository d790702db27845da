#include "wcsap/web/crypto.h"

#include "wcsap/core/format.h"

#include <array>
#include <mutex>
#include <sodium.h>
#include <stdexcept>

namespace wcsap::web {
namespace {

using Digest = std::array<unsigned char, 32>;

const Digest& process_key() {
    static const auto key = [] {
        if (sodium_init() < 0) throw std::runtime_error("libsodium cannot start");
        Digest bytes{};
        randombytes_buf(bytes.data(), bytes.size());
        return bytes;
    }();
    return key;
}

std::string hexadecimal(const Digest& bytes) {
    std::array<char, 2 * sizeof(Digest) + 1> text{};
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
    Digest bytes{};
    randombytes_buf(bytes.data(), bytes.size());
    return hexadecimal(bytes);
}

bool is_token(std::string_view text) {
    return text.size() == 2 * sizeof(Digest) && text.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

std::string sign(std::string_view purpose, std::string_view text) {
    const auto message = format("{}\n{}", purpose, text);
    const auto& key = process_key();
    Digest digest{};
    crypto_generichash(digest.data(), digest.size(), reinterpret_cast<const unsigned char*>(message.data()),
                       message.size(), key.data(), key.size());
    return hexadecimal(digest);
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
