#include "wcsap/dkim/sha256.h"

#include <stdexcept>

namespace wcsap::dkim {
namespace {

void require_hashed(bool done) {
    if (!done) throw std::runtime_error("libcrypto cannot compute SHA-256");
}

} // namespace

const EVP_MD* Sha256::method() {
    // EVP_sha256() would search libcrypto's providers at every use.
    static const EVP_MD* const fetched = EVP_MD_fetch(nullptr, "SHA256", nullptr);
    return fetched;
}

Sha256::Sha256() : context_(EVP_MD_CTX_new()) {
    require_hashed(context_ && EVP_DigestInit_ex(context_.get(), method(), nullptr) == 1);
}

void Sha256::add(std::string_view bytes) {
    require_hashed(EVP_DigestUpdate(context_.get(), bytes.data(), bytes.size()) == 1);
}

Digest Sha256::digest(std::string_view ending) const {
    const Handle<EVP_MD_CTX, EVP_MD_CTX_free> copy(EVP_MD_CTX_new());
    Digest digest{};
    require_hashed(copy && EVP_MD_CTX_copy_ex(copy.get(), context_.get()) == 1 &&
                   EVP_DigestUpdate(copy.get(), ending.data(), ending.size()) == 1 &&
                   EVP_DigestFinal_ex(copy.get(), digest.data(), nullptr) == 1);
    return digest;
}

} // namespace wcsap::dkim
