#pragma once

#include "wcsap/core/ip_address.h"
#include "wcsap/core/text.h"
#include "wcsap/core/time.h"

#include <variant>

namespace wcsap {

/// A server of the site's own, which may go by a name that only the machine's resolver knows.
struct HostPort {
    std::string host;
    std::uint16_t port = 0;

    /// `name:port`, `address:port` or `[address]:port`. With a default port of 0, the port is required.
    static std::optional<HostPort> parse(std::string_view text, std::uint16_t default_port);
    [[nodiscard]] std::string text() const;
    bool operator==(const HostPort&) const = default;
    bool operator<(const HostPort& other) const { return host != other.host ? host < other.host : port < other.port; }
};

/// In the order in which they are tried.
using ServerList = std::vector<HostPort>;

/// A line of GatewayRoute.
struct DomainRoute {
    /// Canonical. With a dot in front, it covers the domains below it too.
    std::string domain;
    ServerList servers;
};

enum class ForwardTls { none, may, require, verify };
/// How the server behind learns who the client is.
enum class ClientPassing { automatic, xforward, xclient, none };
/// What a check of the message does when it finds something. Of two, the later prevails.
enum class Treatment { off, log, tag, quarantine, junk, reject };

std::string_view name_of(Treatment treatment);
/// Throws BadValue.
Treatment parse_treatment(std::string_view text);

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): there is one, and it is grouped by topic
struct GatewaySettings {
    std::optional<Endpoint> listen;
    std::vector<IpRange> proxies;
    std::string certificate;
    std::string key;
    Strings early_tests;
    bool filter_postmaster = false;
    bool refuse_bare_line_ends = false;

    std::optional<HostPort> forward;
    std::vector<DomainRoute> routes;
    ForwardTls forward_tls = ForwardTls::may;
    std::string forward_authorities;
    ClientPassing client_passing = ClientPassing::automatic;
    Millis forward_wait{};
    Millis forward_keep{};

    std::string users_file;
    bool auth_plain = false;
    bool auth_login = false;
    bool auth_cram_md5 = false;
    int max_login_failures = 0;
    Millis login_window{};

    Strings ldap_servers;
    std::string ldap_base;
    std::string ldap_filter;
    std::string ldap_user;
    std::string ldap_password;
    bool ldap_start_tls = false;
    Millis ldap_wait{};

    int max_load = 0;
    int max_connections = 0;
    int max_client_connections = 0;
    std::size_t max_message_size = 0;
    int max_recipients = 0;
    int max_messages = 0;
    int max_errors = 0;
    std::optional<std::size_t> max_line_length;
    int max_mime_depth = 0;
    int max_mime_parts = 0;
    Millis idle_time{};
    Millis session_time{};
    std::size_t min_free_disk = 0;

    Treatment no_from{};
    Treatment no_recipient{};
    Treatment from_mismatch{};
    Treatment no_received{};
    Treatment attachment{};
    /// Lower case, without the dot; with a treatment where it has one of its own.
    std::vector<std::pair<std::string, std::optional<Treatment>>> risky_extensions;
    /// A TCP server, or the path of a Unix socket.
    std::optional<std::variant<HostPort, std::string>> clamd;
    Treatment virus{};
    std::optional<Treatment> virus_heuristic;
    std::string content_rules;
    std::string bogofilter;
    std::string bogofilter_folder;
    int least_lessons = 0;
    Treatment spam{};
    Treatment unsure{};
    Strings outbound_hosts;
    Treatment backscatter{};
    Treatment late_rbl{};
    Millis scan_wait{};

    Millis held_lifetime{};
    Millis junk_lifetime{};
};

} // namespace wcsap
