#pragma once

#include <string>

namespace wcsap {

/// PEM files for a TLS client that checks its server.
struct TlsFiles {
    /// Empty: the system's authorities.
    std::string authorities{};
    /// Ours, for a server that asks for one. The key may be in the certificate's file.
    std::string certificate{};
    std::string key{};
};

} // namespace wcsap
