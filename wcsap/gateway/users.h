#pragma once

#include "wcsap/core/text.h"

#include <map>

namespace wcsap::gateway {

/// GatewayUsers: who may log in.
class Users {
public:
    /// Throws ConfigError, which starts with `file` and never quotes it.
    static Users parse(std::string_view text, const std::string& file);

    [[nodiscard]] bool has_password(std::string_view name, const std::string& password) const;
    /// RFC 2195: `digest` is the HMAC-MD5 of the challenge, in hexadecimal.
    [[nodiscard]] bool has_digest(std::string_view name, std::string_view challenge, std::string_view digest) const;

private:
    struct Secret {
        bool is_plain;
        std::string text;
    };

    std::map<std::string, Secret> secrets_;
    /// Checked for a name that has no hash, so that the time taken does not tell which names exist.
    std::string decoy_hash_;
};

} // namespace wcsap::gateway
