#include "wcsap/config/sections/shared_kinds.h"
#include "wcsap/config/table.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/enum_names.h"
#include "wcsap/core/format.h"

#include <algorithm>
#include <array>

namespace wcsap {
namespace {

using namespace kinds;

constexpr auto treatment_names = enum_names<Treatment>("off", "log", "tag", "quarantine", "junk", "reject");

template <class Names> auto choose(const Names& names, std::string_view text) {
    if (const auto value = names.find(lowercase(text))) return *value;
    throw BadValue("expected one of " + join({names.names.begin(), names.names.end()}, ", "));
}

struct TlsLevel : Kind {
    static constexpr std::string_view label = "none, may, require or verify";
    static ForwardTls parse(Written value) {
        return choose(enum_names<ForwardTls>("none", "may", "require", "verify"), value.text);
    }
};

struct Passing : Kind {
    static constexpr std::string_view label = "auto, xforward, xclient or none";
    static ClientPassing parse(Written value) {
        return choose(enum_names<ClientPassing>("auto", "xforward", "xclient", "none"), value.text);
    }
};

template <std::uint16_t DefaultPort> struct Host : Kind {
    static constexpr std::string_view label = "host[:port]";
    static HostPort parse(Written value) {
        if (auto server = HostPort::parse(value.text, DefaultPort)) return *server;
        throw BadValue(format("expected a host and port, such as mail.example.org:{0} or [::1]:{0}", DefaultPort));
    }
};

struct RouteLine : Kind {
    static constexpr std::string_view label = "domain host[:port]...";
    static DomainRoute parse(Written value) {
        const auto words = words_of(value.text);
        if (words.size() < 2)
            throw BadValue("expected a domain and its servers, such as example.org mail.example.org:25");
        std::string_view name = words.front();
        if (trim(std::string_view(value.text).substr(value.text.find(name) + name.size())).starts_with(','))
            throw BadValue("a line has one domain and then its servers; give each domain a line of its own");
        const bool covers_those_below = name.starts_with('.');
        if (covers_those_below || name.starts_with('@')) name.remove_prefix(1);
        const auto domain = parse_domain(name);
        if (!domain || all_digits(split(*domain, '.').back()))
            throw BadValue(format("{} is not a domain; write example.org, or .example.org for it and all below it",
                                  excerpt(words.front())));
        DomainRoute route{(covers_those_below ? "." : "") + *domain, {}};
        for (auto word = words.begin() + 1; word != words.end(); ++word) {
            const auto server = HostPort::parse(*word, 25);
            if (!server)
                throw BadValue(
                    format("{} is not a host and port, such as mail.example.org:25 or [::1]:25", excerpt(*word)));
            if (std::find(route.servers.begin(), route.servers.end(), *server) != route.servers.end())
                throw BadValue(server->text() + " is named twice");
            route.servers.push_back(*server);
        }
        return route;
    }
};

struct ClamdSocket : Kind {
    static constexpr std::string_view label = "host[:port] or unix:path";
    static constexpr bool is_path = true;
    static std::variant<HostPort, std::string> parse(Written value) {
        constexpr std::string_view scheme = "unix:";
        if (istarts_with(value.text, scheme)) return Folder::parse({value.text.substr(scheme.size()), value.folder});
        if (value.text.starts_with('/')) return Folder::parse(value);
        return Host<3310>::parse(value);
    }
};

struct EarlyTest : Kind {
    static constexpr std::string_view label = "test names";
    static std::string parse(Written value) {
        if (!iequals(value.text, "ACCESS") && !iequals(value.text, "RBL")) throw BadValue("expected ACCESS or RBL");
        return uppercase(value.text);
    }
};

struct Extension : Kind {
    static constexpr std::string_view label = "extension[=action]";
    static std::pair<std::string, std::optional<Treatment>> parse(Written value) {
        const auto equals = value.text.find('=');
        auto name = value.text.substr(0, equals);
        if (name.starts_with('*')) name.remove_prefix(1);
        if (name.starts_with('.')) name.remove_prefix(1);
        if (name.empty() || !is_ascii(name) || name.find_first_of("*?/\\") != std::string_view::npos)
            throw BadValue("expected an extension, such as exe or iso=reject");
        if (equals == std::string_view::npos) return {lowercase(name), std::nullopt};
        return {lowercase(name), parse_treatment(value.text.substr(equals + 1))};
    }
};

struct LdapUrl : Kind {
    static constexpr std::string_view label = "URL";
    static std::string parse(Written value) {
        if (!istarts_with(value.text, "ldap://") && !istarts_with(value.text, "ldaps://"))
            throw BadValue("expected ldap://host[:port] or ldaps://host[:port]");
        return std::string(value.text);
    }
};

struct LdapFilter : Text {
    static std::string parse(Written value) {
        const auto text = value.text;
        if (!text.starts_with('(') ||
            std::count(text.begin(), text.end(), '(') != std::count(text.begin(), text.end(), ')') ||
            (!contains(text, "%s") && !contains(text, "%u")))
            throw BadValue("expected a filter in brackets that holds %s or %u, such as (mail=%s)");
        return std::string(text);
    }
};

struct NameOrAddress : Kind {
    static constexpr std::string_view label = "name or address";
    static std::string parse(Written value) {
        if (const auto address = IpAddress::parse_any(value.text)) return address->text();
        if (auto name = parse_domain(value.text)) return *name;
        throw BadValue("expected a host name or an IP address");
    }
};

using G = GatewaySettings;
template <class Value, auto Member> constexpr auto row = setting<Value, &Settings::gateway, Member>;
using Count = Number<1, 1'000'000>;

constexpr std::array rows{
    row<Optional<Server<0>>, &G::listen>("GatewayListen", "", "Where wcsapd takes mail by SMTP."),
    row<Words<Range>, &G::proxies>(
        "GatewayProxy", "",
        "Load balancers. Their connections must begin with a PROXY header, which names the client."),
    row<Path, &G::certificate>("GatewayCertificate", "", "A PEM certificate chain. With it, STARTTLS is offered."),
    row<Path, &G::key>("GatewayKey", "", "Its PEM private key. Unset: the key is in GatewayCertificate."),
    row<Words<EarlyTest>, &G::early_tests>(
        "GatewayEarlyTests", "ACCESS",
        "ACCESS, RBL or both: these block lists refuse at connect and MAIL time, and so also mail for the "
        "postmaster. Those that are not named refuse at RCPT."),
    row<Boolean, &G::filter_postmaster>("GatewayFilterPostmaster", "False",
                                        "Test mail for postmaster like any other. False: only for dangerous content."),
    row<Boolean, &G::refuse_bare_line_ends>(
        "GatewayRejectBareNewline", "False",
        "Reject a message with a CR or LF that is not part of a CRLF. False: each becomes a CRLF."),

    row<Optional<Host<25>>, &G::forward>("GatewayForward", "",
                                         "The mail server behind the gateway. Released mail goes there too."),
    row<Lines<RouteLine>, &G::routes>(
        "GatewayRoute", "", "A domain and its own mail servers, tried in order. Other domains go to GatewayForward."),
    row<TlsLevel, &G::forward_tls>("GatewayForwardTLS", "may",
                                   "STARTTLS towards that server. verify also checks its certificate and name."),
    row<Path, &G::forward_authorities>("GatewayForwardCA", "",
                                       "The PEM certificates that verify trusts. Unset: the system's."),
    row<Passing, &G::client_passing>(
        "GatewayForwardClient", "auto",
        "How the server is told who the client is, if it offers that. auto: XFORWARD, else XCLIENT."),
    row<Wait<>, &G::forward_wait>("GatewayForwardWaitTime", "4m", "The wait for each of that server's replies."),
    row<Lifetime, &G::forward_keep>("GatewayForwardKeepTime", "2s",
                                    "How long an unused connection to it is kept for the next message. 0: not at all."),

    row<Path, &G::users_file>("GatewayUsers", "", "A file of `name:password` lines. With it, AUTH is offered."),
    row<Boolean, &G::auth_plain>("GatewayAuthPlain", "True", "Offer AUTH PLAIN, under TLS only."),
    row<Boolean, &G::auth_login>("GatewayAuthLogin", "True", "Offer AUTH LOGIN, under TLS only."),
    row<Boolean, &G::auth_cram_md5>("GatewayAuthCramMD5", "False",
                                    "Offer AUTH CRAM-MD5. It works only for passwords that are stored as {PLAIN}."),
    row<Count, &G::max_login_failures>("GatewayMaxLoginFailures", "5",
                                       "After so many failed logins, an address (or IPv6 /64) must wait."),
    row<Wait<>, &G::login_window>("GatewayLoginWaitTime", "15m", "How long failed logins are remembered."),

    row<Words<LdapUrl>, &G::ldap_servers>("LDAPServer", "",
                                          "Directories, tried in order, that tell whether a recipient exists."),
    row<Text, &G::ldap_base>("LDAPBase", "", "Where the search starts, such as dc=example,dc=org."),
    row<LdapFilter, &G::ldap_filter>("LDAPFilter", "(|(mail=%s)(proxyAddresses=smtp:%s))",
                                     "%s is the address, %u its local part and %d its domain."),
    row<Text, &G::ldap_user>("LDAPBindDN", "", "Whom to bind as. Unset: nobody."),
    row<Secret, &G::ldap_password>("LDAPPassword", "", "The password for LDAPBindDN."),
    row<Boolean, &G::ldap_start_tls>("LDAPStartTLS", "False", "Require StartTLS on an ldap:// connection."),
    row<Wait<>, &G::ldap_wait>("LDAPWaitTime", "10", "The wait for a directory's connection, and for each answer."),

    row<Number<0, 10'000>, &G::max_load>("GatewayMaxLoad", "0",
                                         "Above this one-minute load average, clients get a 421. 0: no limit."),
    row<Count, &G::max_connections>("GatewayMaxConnections", "2000", "Further connections get a 421."),
    row<Count, &G::max_client_connections>("GatewayMaxClientConnections", "50",
                                           "The same for one address, or one IPv6 /64."),
    row<Size<1024>, &G::max_message_size>("GatewayMaxMessageSize", "50M",
                                          "Larger messages get a 552. The server's own limit applies if it is lower."),
    row<Count, &G::max_recipients>("GatewayMaxRecipients", "200", "Further recipients of a message get a 452."),
    row<Count, &G::max_messages>("GatewayMaxMessages", "1000", "A further message on one connection gets a 421."),
    row<Count, &G::max_errors>("GatewayMaxErrors", "50",
                               "After so many commands that lead to no message, the client gets a 421."),
    row<Optional<Size<1000>>, &G::max_line_length>(
        "GatewayMaxLineLength", "", "A message with a longer line gets a 550. Unset: only its size limits a line."),
    row<Number<1, 200>, &G::max_mime_depth>("GatewayMaxMimeDepth", "30",
                                            "A message whose parts are nested deeper gets a 550."),
    row<Count, &G::max_mime_parts>("GatewayMaxMimeParts", "2000", "A message with more parts gets a 550."),
    row<Wait<>, &G::idle_time>("GatewayIdleTime", "5m", "A client that is silent for this long gets a 421."),
    row<Wait<>, &G::session_time>("GatewaySessionTime", "1h", "A connection that lasts this long gets a 421."),
    row<Size<>, &G::min_free_disk>("GatewayMinFreeDisk", "100M",
                                   "MAIL gets a 452 if the message would leave less than this free in DataDir."),

    row<Treat, &G::no_from>("NoFromAction", "quarantine", "For a message without a From header."),
    row<Treat, &G::no_recipient>("NoToAction", "log", "For a message with neither a To nor a Cc header."),
    row<Treat, &G::from_mismatch>(
        "FromMismatchAction", "log",
        "For a message whose From and Sender headers are not in the envelope sender's registered domain."),
    row<Treat, &G::no_received>("NoReceivedAction", "log", "For a message that arrives without a Received header."),
    row<Treat, &G::attachment>("AttachmentAction", "quarantine",
                               "For an attachment, or a file in a zip attachment, with a risky extension."),
    row<Words<Extension>, &G::risky_extensions>(
        "RiskyExtensions",
        "ade adp bat chm cmd com cpl exe hta jar jse lnk msc msi msp pif ps1 reg scf scr sct vbe vbs wsc wsf wsh xll",
        "The risky extensions. One written as iso=reject has an action of its own."),
    row<Optional<ClamdSocket>, &G::clamd>("ClamdSocket", "", "Where clamd listens. With it, all mail is scanned."),
    row<Treat, &G::virus>("VirusAction", "reject", "For a message in which clamd finds something."),
    row<Optional<Treat>, &G::virus_heuristic>(
        "VirusHeuristicAction", "",
        "For what clamd only suspects: Heuristics.* and PUA.*. Unset: quarantine, or VirusAction if that is milder."),
    row<Path, &G::content_rules>("ContentRules", "", "A file of keywords, each with its contexts and its action."),
    row<Path, &G::bogofilter>("Bogofilter", "", "The bogofilter program, such as /usr/bin/bogofilter."),
    row<Path, &G::bogofilter_folder>("BogofilterDir", "", "The folder of its word list. Unset: DataDir/bogofilter."),
    row<Number<0, 1'000'000>, &G::least_lessons>(
        "BogofilterMinLearned", "200",
        "Until Bogofilter has learned so many spam and so many ham, its \"spam\" counts as unsure."),
    row<Treat, &G::spam>("SpamAction", "quarantine", "For what Bogofilter calls spam."),
    row<Treat, &G::unsure>("UnsureAction", "log", "For what Bogofilter is unsure of: at first, everything."),
    row<Words<NameOrAddress>, &G::outbound_hosts>(
        "OutboundHost", "",
        "The names and addresses of the servers that send the site's mail. With them, backscatter is recognised."),
    row<Treat, &G::backscatter>("BackscatterAction", "quarantine",
                                "For a bounce of a message that passed through no OutboundHost."),
    row<Treat, &G::late_rbl>("LateRBLAction", "off",
                             "Unless off, the gateway asks RBL's block lists after the message, with this action."),
    row<Wait<>, &G::scan_wait>("ScanWaitTime", "2m", "The wait for clamd, and for Bogofilter. Then mail is deferred."),

    row<KeepTime, &G::held_lifetime>("QuarantineKeepTime", "0", "Mail held for this long is junked. 0: never."),
    row<KeepTime, &G::junk_lifetime>("JunkKeepTime", "30d", "Mail junked for this long is deleted. 0: never."),
};

} // namespace

std::string_view name_of(Treatment treatment) { return treatment_names.of(treatment); }

Treatment parse_treatment(std::string_view text) { return choose(treatment_names, text); }

std::optional<HostPort> HostPort::parse(std::string_view text, std::uint16_t default_port) {
    if (const auto endpoint = Endpoint::parse(text, default_port))
        return HostPort{endpoint->address.text(), endpoint->port};
    const auto colon = text.find(':');
    const auto name = parse_domain(text.substr(0, colon));
    const auto port =
        colon == std::string_view::npos ? default_port : parse_integer(text.substr(colon + 1)).value_or(0);
    // A last label of digits is a mistyped address.
    if (!name || all_digits(split(*name, '.').back()) || port < 1 || port > UINT16_MAX) return std::nullopt;
    return HostPort{*name, static_cast<std::uint16_t>(port)};
}

std::string HostPort::text() const {
    return contains(host, ":") ? format("[{}]:{}", host, port) : format("{}:{}", host, port);
}

SettingGroup gateway_settings() { return {"Gateway", rows}; }

} // namespace wcsap
