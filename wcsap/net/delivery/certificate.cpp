#include "wcsap/net/delivery/certificate.h"

#include "wcsap/core/handle.h"

#include <openssl/ssl.h>

namespace wcsap {

std::string certificate_fault(const Stream& stream, const std::string& host, const std::string& authorities_file) {
    const Handle<X509_STORE, X509_STORE_free> trusted(X509_STORE_new());
    if (!trusted || (authorities_file.empty() ? X509_STORE_set_default_paths(trusted.get())
                                              : X509_STORE_load_file(trusted.get(), authorities_file.c_str())) != 1)
        return "GatewayForwardCA cannot be read";
    auto* certificate = SSL_get0_peer_certificate(stream.tls());
    const Handle<X509_STORE_CTX, X509_STORE_CTX_free> check(X509_STORE_CTX_new());
    if (certificate == nullptr || !check ||
        X509_STORE_CTX_init(check.get(), trusted.get(), certificate, SSL_get_peer_cert_chain(stream.tls())) != 1)
        return "it shows no certificate";
    X509_STORE_CTX_set_default(check.get(), "ssl_server");
    auto* expected = X509_STORE_CTX_get0_param(check.get());
    if ((IpAddress::parse(host) ? X509_VERIFY_PARAM_set1_ip_asc(expected, host.c_str())
                                : X509_VERIFY_PARAM_set1_host(expected, host.c_str(), host.size())) != 1)
        return "its name cannot be checked";
    if (X509_verify_cert(check.get()) == 1) return "";
    return X509_verify_cert_error_string(X509_STORE_CTX_get_error(check.get()));
}

} // namespace wcsap
