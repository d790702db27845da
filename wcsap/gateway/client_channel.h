#pragma once

#include "wcsap/config/sections/gateway.h"
#include "wcsap/gateway/reply.h"
#include "wcsap/net/stream.h"

namespace wcsap::gateway {

/// Nothing more can be said to the client.
struct ClientGone : std::exception {};

/// The connection to the client, with its time limits. Replies to pipelined commands go out together (RFC 2920).
/// Reading throws ClientGone, or a Refusal with a 421.
class ClientChannel {
public:
    /// `stop_signal` becomes readable when the daemon stops.
    ClientChannel(FileDescriptor socket, int stop_signal, const GatewaySettings& settings);

    /// Without its line end. Throws a Refusal, too, after skipping a line that is too long.
    std::string read_line();
    /// At least one byte. They stay there until they are consumed.
    std::string_view read_some();
    void consume(std::size_t count);
    /// What has arrived and is not yet consumed.
    [[nodiscard]] std::string_view unread() const { return stream_.buffered(); }
    /// Adds to that, before any TLS. False if the deadline comes first.
    bool read_more(Deadline deadline);
    /// While there is work in hand, a stop waits a little for the client.
    void set_busy(bool busy) { busy_ = busy; }

    void send(std::string_view lines);
    void send(const Reply& reply) { send(reply.line()); }
    void flush();

    /// False if the handshake fails. Nothing more can be said then.
    [[nodiscard]] bool start_tls(ssl_ctx_st& context);
    [[nodiscard]] bool is_fit_for_passwords() const;
    [[nodiscard]] bool is_secure() const { return stream_.tls() != nullptr; }
    /// The protocol and cipher; empty without TLS.
    [[nodiscard]] std::string tls_summary() const;
    /// Whether the client no longer waits for the reply to the message that was consumed last.
    [[nodiscard]] bool has_hung_up();

private:
    void fill(Deadline idle_end);
    void check_time(Deadline idle_end) const;
    bool quit_is_next();

    Stream stream_;
    int stop_signal_;
    Millis idle_time_;
    Deadline session_end_;
    std::optional<Deadline> stop_at_;
    bool busy_ = false;
    std::string unsent_;
    Deadline send_by_;
    Deadline patient_until_;
};

} // namespace wcsap::gateway
