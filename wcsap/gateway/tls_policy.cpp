#include "wcsap/gateway/tls_policy.h"

#include <openssl/err.h>
#include <openssl/ssl.h>

namespace wcsap::gateway {
namespace {

thread_local const char* last_tls_reason = nullptr;

/// The error queue is empty again by the time that the handshake's caller hears of it.
void note_tls_reason(const SSL* /*session*/, int where, int /*result*/) {
    if ((where & SSL_CB_EXIT) != 0)
        last_tls_reason = ERR_peek_error() == 0 ? nullptr : ERR_reason_error_string(ERR_peek_error());
}

} // namespace

void take_weak_tls(ssl_ctx_st& context) {
    SSL_CTX_set_min_proto_version(&context, TLS1_VERSION);
    SSL_CTX_set_options(&context, SSL_OP_ALL);
    // The weakest go last. TLS 1.0 signs with SHA-1, which only level 0 allows.
    SSL_CTX_set_cipher_list(&context, "HIGH:MEDIUM:!eNULL:+kRSA:+aNULL:@SECLEVEL=0");
    SSL_CTX_set_info_callback(&context, note_tls_reason);
}

bool protects_passwords(const ssl_st& session) {
    const auto* cipher = SSL_get_current_cipher(&session);
    return SSL_version(&session) >= TLS1_2_VERSION && cipher != nullptr &&
           SSL_CIPHER_get_auth_nid(cipher) != NID_auth_null && SSL_CIPHER_get_bits(cipher, nullptr) >= 128;
}

std::string handshake_fault() {
    return last_tls_reason != nullptr ? last_tls_reason : "the client hung up or fell silent";
}

} // namespace wcsap::gateway
