#pragma once

#include "wcsap/dkim/signature.h"

#include <memory>

namespace wcsap::dkim {

/// A key's record (RFC 6376 3.6.1). Threads share it.
class Key {
public:
    explicit Key(std::string_view record);
    /// The same, from the records that were parsed lately: preparing a key costs as much as a check with it.
    static std::shared_ptr<const Key> of(const std::string& record);

    /// Why this key cannot check that signature.
    [[nodiscard]] std::optional<Outcome> fault_for(const Signature& signature) const;
    /// For a key without a fault.
    [[nodiscard]] bool confirms(const Digest& digest, std::string_view value) const;

private:
    std::optional<Outcome> read(std::string_view record);
    std::optional<Outcome> read_rsa(std::string_view der);

    KeyType type_ = KeyType::rsa;
    bool forbids_subdomains_ = false;
    Handle<EVP_PKEY, EVP_PKEY_free> key_;
    /// Ready to verify; each check works on a copy.
    Handle<EVP_PKEY_CTX, EVP_PKEY_CTX_free> rsa_check_;
    std::optional<Outcome> fault_;
};

} // namespace wcsap::dkim
