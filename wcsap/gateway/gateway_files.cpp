#include "wcsap/gateway/gateway_files.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/gateway/tls_policy.h"

#include <openssl/err.h>
#include <openssl/ssl.h>

namespace wcsap::gateway {
namespace {

constexpr std::size_t max_file_size = std::size_t{16} << 20;

[[noreturn]] void throw_tls_error(const std::string& path, std::string_view what) {
    const auto error = ERR_get_error();
    const char* reason = ERR_reason_error_string(error);
    const auto why = ERR_SYSTEM_ERROR(error) ? error_text(ERR_GET_REASON(error))
                     : reason != nullptr     ? reason
                                             : "unknown error";
    ERR_clear_error();
    throw ConfigError(format("{}: cannot be used as {}: {}", path, what, why));
}

std::shared_ptr<SSL_CTX> load_tls(const std::string& certificate, const std::string& key) {
    ERR_clear_error();
    std::shared_ptr<SSL_CTX> context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
    if (!context) throw_tls_error(certificate, "GatewayCertificate");
    SSL_CTX_set_options(context.get(), SSL_OP_NO_RENEGOTIATION | SSL_OP_CIPHER_SERVER_PREFERENCE);
    SSL_CTX_set_dh_auto(context.get(), 1);
    take_weak_tls(*context);
    // OpenSSL would ask the terminal for a key's passphrase.
    SSL_CTX_set_default_passwd_cb(context.get(), [](char*, int, int, void*) { return 0; });
    if (SSL_CTX_use_certificate_chain_file(context.get(), certificate.c_str()) != 1)
        throw_tls_error(certificate, "GatewayCertificate");
    if (SSL_CTX_use_PrivateKey_file(context.get(), key.c_str(), SSL_FILETYPE_PEM) != 1 ||
        SSL_CTX_check_private_key(context.get()) != 1)
        throw_tls_error(key, "GatewayKey");
    return context;
}

} // namespace

Strings GatewayFiles::refresh(const GatewaySettings& settings) {
    Strings errors;
    const auto keep_up = [&](auto& value, Watch& watch, const Strings& paths, const auto& load) {
        if (paths == watch.paths && !watch.context.sources_changed()) return;
        watch = {paths, {}};
        if (paths.front().empty()) return value.reset();
        for (const auto& path : paths) watch.context.watch(path);
        try {
            value = load(paths);
        } catch (const ConfigError& fault) {
            errors.emplace_back(fault.what());
        }
    };
    const auto text_of = [](const std::string& path) { return LoadContext().read_text(path, max_file_size); };
    keep_up(loaded_.tls, tls_, {settings.certificate, settings.key.empty() ? settings.certificate : settings.key},
            [](const Strings& paths) { return load_tls(paths[0], paths[1]); });
    keep_up(loaded_.users, users_, {settings.users_file}, [&](const Strings& paths) {
        return std::make_shared<const Users>(Users::parse(text_of(paths[0]), paths[0]));
    });
    return errors;
}

} // namespace wcsap::gateway
