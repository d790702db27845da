#pragma once

#include "wcsap/core/handle.h"

#include <array>
#include <openssl/evp.h>
#include <string_view>

namespace wcsap::dkim {

using Digest = std::array<unsigned char, 32>;

/// Throws std::runtime_error if libcrypto fails.
class Sha256 {
public:
    Sha256();

    void add(std::string_view bytes);
    /// Of all that was added so far, and then `ending`, which is not kept. More may be added.
    [[nodiscard]] Digest digest(std::string_view ending = {}) const;

    static const EVP_MD* method();

private:
    Handle<EVP_MD_CTX, EVP_MD_CTX_free> context_;
};

} // namespace wcsap::dkim
