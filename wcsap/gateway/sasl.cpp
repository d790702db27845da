#include "wcsap/gateway/sasl.h"

#include "wcsap/core/format.h"
#include "wcsap/core/handle.h"

#include <algorithm>
#include <glib.h>

namespace wcsap::gateway {
namespace {

std::string to_base64(std::string_view bytes) {
    return Handle<char, g_free>(g_base64_encode(reinterpret_cast<const guchar*>(bytes.data()), bytes.size())).get();
}

std::string from_base64(const std::string& text) {
    if (text == "*") throw Refusal(501, "5.7.0", "Authentication cancelled");
    if (text == "=") return "";
    gsize size = 0;
    const Handle<guchar, g_free> decoded(g_base64_decode(text.c_str(), &size));
    std::string bytes(reinterpret_cast<const char*>(decoded.get()), size);
    // GLib skips what is not base64, which RFC 4954 4 forbids.
    if (to_base64(bytes) != text) throw Refusal(501, "5.5.2", "The response is not base64");
    return bytes;
}

std::string ask(ClientChannel& channel, std::string_view challenge) {
    channel.send(format("334 {}\r\n", to_base64(challenge)));
    return from_base64(channel.read_line());
}

Credentials with_password(const std::string& name, const std::string& password, bool well_formed = true) {
    return {name, [=](const Users& users) { return users.has_password(name, password) && well_formed; }};
}

/// RFC 4616. Nobody may act for another.
Credentials plain(const std::string& response) {
    const auto fields = split(response, '\0');
    if (fields.size() != 3) return with_password("", "", false);
    return with_password(std::string(fields[1]), std::string(fields[2]), fields[0].empty() || fields[0] == fields[1]);
}

Credentials cram_md5(ClientChannel& channel, const std::string& own_name) {
    const auto challenge = format("<{}.{}@{}>", random_number(), unix_seconds(wall_time()), own_name);
    const auto response = ask(channel, challenge);
    const auto name = response.substr(0, response.rfind(' '));
    const auto digest = response.substr(std::min(name.size() + 1, response.size()));
    return {name, [=](const Users& users) { return users.has_digest(name, challenge, digest); }};
}

} // namespace

Strings sasl_mechanisms(const GatewaySettings& settings, bool secure) {
    Strings mechanisms;
    if (settings.auth_plain && secure) mechanisms.emplace_back("PLAIN");
    if (settings.auth_login && secure) mechanisms.emplace_back("LOGIN");
    if (settings.auth_cram_md5) mechanisms.emplace_back("CRAM-MD5");
    return mechanisms;
}

Credentials ask_for_credentials(ClientChannel& channel, std::string_view argument, const GatewaySettings& settings,
                                const std::string& own_name) {
    const auto words = tokens(argument);
    if (words.empty() || words.size() > 2) throw Refusal(501, "5.5.4", "Expected AUTH mechanism [response]");
    const auto mechanism = uppercase(words[0]);
    const auto is_offered = [&](bool secure) {
        const auto offered = sasl_mechanisms(settings, secure);
        return std::find(offered.begin(), offered.end(), mechanism) != offered.end();
    };
    if (!is_offered(true)) throw Refusal(504, "5.5.4", "That mechanism is not offered");
    if (!is_offered(channel.is_fit_for_passwords()))
        throw Refusal(538, "5.7.11",
                      channel.is_secure() ? "That mechanism needs TLS 1.2 or later"
                                          : "That mechanism needs STARTTLS first");
    if (mechanism == "CRAM-MD5") {
        if (words.size() == 2) throw Refusal(501, "5.7.0", "CRAM-MD5 takes no initial response");
        return cram_md5(channel, own_name);
    }
    const auto first =
        words.size() == 2 ? from_base64(std::string(words[1])) : ask(channel, mechanism == "LOGIN" ? "Username:" : "");
    return mechanism == "LOGIN" ? with_password(first, ask(channel, "Password:")) : plain(first);
}

} // namespace wcsap::gateway
