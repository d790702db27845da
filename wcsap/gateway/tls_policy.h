#pragma once

#include <string>

struct ssl_st;
struct ssl_ctx_st;

namespace wcsap::gateway {

/// Takes what Postfix takes, down to TLS 1.0. A client that is refused sends in the clear, or not at all (RFC 7435).
void take_weak_tls(ssl_ctx_st& context);

/// TLS 1.2 or later (RFC 8996), with a cipher that shows the client who we are.
bool protects_passwords(const ssl_st& session);

/// Why this thread's last handshake in such a context failed.
std::string handshake_fault();

} // namespace wcsap::gateway
