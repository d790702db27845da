#include "wcsap/dkim/key.h"

#include <mutex>
#include <openssl/asn1.h>
#include <openssl/err.h>
#include <unordered_map>

namespace wcsap::dkim {
namespace {

/// RFC 8301 3.2 asks for 1,024 to 4,096 bits. The other two limits bound the time of one check.
constexpr int fewest_rsa_bits = 1024;
constexpr int most_rsa_bits = 8192;
constexpr std::size_t longest_exponent = 8;

constexpr std::size_t most_kept_keys = 512;
constexpr std::size_t longest_kept_record = 2048;

const unsigned char* unsigned_bytes(std::string_view text) {
    return reinterpret_cast<const unsigned char*>(text.data());
}

/// libcrypto keeps errors for each thread, where TLS would later find ours.
struct ErrorSweeper {
    ErrorSweeper() = default;
    ErrorSweeper(const ErrorSweeper&) = delete;
    ErrorSweeper& operator=(const ErrorSweeper&) = delete;
    ~ErrorSweeper() { ERR_clear_error(); }
};

/// Takes the next DER element if it is of that type, and gives its content.
std::optional<std::string_view> take_element(std::string_view& der, int wanted) {
    const auto* content = unsigned_bytes(der);
    long length = 0;
    int type = 0;
    int type_class = 0;
    constexpr int failed = 0x80;
    if (der.empty() || (ASN1_get_object(&content, &length, &type, &type_class, std::ssize(der)) & failed) != 0 ||
        type != wanted)
        return std::nullopt;
    der.remove_prefix(static_cast<std::size_t>(content - unsigned_bytes(der)));
    const auto taken = der.substr(0, static_cast<std::size_t>(length));
    der.remove_prefix(taken.size());
    return taken;
}

/// The PKCS#1 key inside a SubjectPublicKeyInfo, or else the bytes themselves: both are published. d2i_PUBKEY
/// would take several times as long as the check of a signature.
std::string_view unwrapped(std::string_view der) {
    auto rest = der;
    auto info = take_element(rest, V_ASN1_SEQUENCE).value_or("");
    if (!take_element(info, V_ASN1_SEQUENCE)) return der;
    const auto bits = take_element(info, V_ASN1_BIT_STRING).value_or("");
    return bits.substr(std::min<std::size_t>(1, bits.size()));
}

bool has_usual_exponent(std::string_view pkcs1) {
    auto numbers = take_element(pkcs1, V_ASN1_SEQUENCE).value_or("");
    const auto exponent = take_element(numbers, V_ASN1_INTEGER) ? take_element(numbers, V_ASN1_INTEGER) : std::nullopt;
    return exponent && exponent->size() <= longest_exponent;
}

} // namespace

Key::Key(std::string_view record) {
    const ErrorSweeper sweeper;
    fault_ = read(record);
}

std::shared_ptr<const Key> Key::of(const std::string& record) {
    struct Kept {
        std::mutex mutex;
        std::unordered_map<std::string, std::shared_ptr<const Key>> keys;
    };
    // Never destroyed, since libcrypto may have cleaned up by then.
    static auto& kept = *new Kept;
    {
        const std::lock_guard lock(kept.mutex);
        if (const auto found = kept.keys.find(record); found != kept.keys.end()) return found->second;
    }
    auto key = std::make_shared<const Key>(record);
    if (record.size() > longest_kept_record) return key;
    const std::lock_guard lock(kept.mutex);
    if (kept.keys.size() >= most_kept_keys) kept.keys.clear();
    kept.keys.emplace(record, key);
    return key;
}

std::optional<Outcome> Key::read(std::string_view record) {
    const TagList tags(record);
    const auto encoded = tags.find("p");
    const auto hashes = tags.find("h").value_or("sha256");
    const auto services = tags.find("s").value_or("*");
    if (!tags.is_valid() || !encoded || tags.find("v").value_or("DKIM1") != "DKIM1") return Outcome::bad_key;
    if (encoded->empty()) return Outcome::key_revoked;
    const auto bytes = decode_base64(*encoded);
    if (!bytes || !list_has(hashes, "sha256") || !(list_has(services, "*") || list_has(services, "email")))
        return Outcome::bad_key;
    forbids_subdomains_ = list_has(tags.find("t").value_or(""), "s");
    const auto type = tags.find("k").value_or("rsa");
    if (iequals(type, "rsa")) return read_rsa(unwrapped(*bytes));
    if (!iequals(type, "ed25519")) return Outcome::bad_key;
    type_ = KeyType::ed25519;
    key_.reset(EVP_PKEY_new_raw_public_key(EVP_PKEY_ED25519, nullptr, unsigned_bytes(*bytes), bytes->size()));
    return key_ ? std::nullopt : std::optional(Outcome::bad_key);
}

std::optional<Outcome> Key::read_rsa(std::string_view der) {
    if (!has_usual_exponent(der)) return Outcome::bad_key;
    const auto* bytes = unsigned_bytes(der);
    key_.reset(d2i_PublicKey(EVP_PKEY_RSA, nullptr, &bytes, std::ssize(der)));
    if (!key_ || EVP_PKEY_get_bits(key_.get()) > most_rsa_bits) return Outcome::bad_key;
    if (EVP_PKEY_get_bits(key_.get()) < fewest_rsa_bits) return Outcome::weak_key;
    rsa_check_.reset(EVP_PKEY_CTX_new_from_pkey(nullptr, key_.get(), nullptr));
    const bool is_ready = rsa_check_ && EVP_PKEY_verify_init(rsa_check_.get()) == 1 &&
                          EVP_PKEY_CTX_set_signature_md(rsa_check_.get(), Sha256::method()) == 1;
    return is_ready ? std::nullopt : std::optional(Outcome::bad_key);
}

std::optional<Outcome> Key::fault_for(const Signature& signature) const {
    if (fault_) return fault_;
    if (type_ != signature.key_type || (forbids_subdomains_ && signature.is_for_subdomain)) return Outcome::bad_key;
    return std::nullopt;
}

bool Key::confirms(const Digest& digest, std::string_view value) const {
    const ErrorSweeper sweeper;
    if (type_ == KeyType::rsa) {
        const Handle<EVP_PKEY_CTX, EVP_PKEY_CTX_free> check(EVP_PKEY_CTX_dup(rsa_check_.get()));
        if (!check) throw std::bad_alloc();
        return EVP_PKEY_verify(check.get(), unsigned_bytes(value), value.size(), digest.data(), digest.size()) == 1;
    }
    // Ed25519 signs the digest as its message (RFC 8463 3).
    const Handle<EVP_MD_CTX, EVP_MD_CTX_free> check(EVP_MD_CTX_new());
    if (!check) throw std::bad_alloc();
    return EVP_DigestVerifyInit(check.get(), nullptr, nullptr, nullptr, key_.get()) == 1 &&
           EVP_DigestVerify(check.get(), unsigned_bytes(value), value.size(), digest.data(), digest.size()) == 1;
}

} // namespace wcsap::dkim
