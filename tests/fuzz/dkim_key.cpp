#include "tests/fuzz/fuzz.h"
#include "wcsap/dkim/key.h"

#include <openssl/err.h>

using namespace wcsap;

/// A key's record. Each value of p= reaches libcrypto.
void fuzz(std::string_view input) {
    const dkim::Key key(input);
    for (const auto type : {dkim::KeyType::rsa, dkim::KeyType::ed25519})
        if (!key.fault_for({.field = {}, .key_type = type}))
            require(!key.confirms({1}, std::string(type == dkim::KeyType::rsa ? 128 : 64, '\x7f')));
    require(ERR_peek_error() == 0);
}
