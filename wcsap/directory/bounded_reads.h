#pragma once

#include "wcsap/net/system.h"

#include <ldap.h>

namespace wcsap {

/// Puts one deadline on all that libldap reads from a connection. Its own time-outs cover neither a TLS handshake,
/// where it spins, nor an answer that stops halfway. LDAP_OPT_CONNECT_ASYNC would mend only the first.
class BoundedReads {
public:
    /// It must outlive the connection.
    explicit BoundedReads(Millis patience) : patience_(patience) {}
    BoundedReads(const BoundedReads&) = delete;
    BoundedReads& operator=(const BoundedReads&) = delete;

    /// Before the connection's first use.
    void watch(LDAP* connection);
    /// For the next answer. A new connection does this by itself.
    void renew() { deadline_ = deadline_in(patience_); }
    [[nodiscard]] bool have_run_out() const { return have_run_out_; }

private:
    static Sockbuf_IO& layer();

    Millis patience_;
    Deadline deadline_{};
    bool have_run_out_ = false;
    ldap_conncb hooks_{};
};

} // namespace wcsap
