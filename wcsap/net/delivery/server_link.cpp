#include "wcsap/net/delivery/server_link.h"

#include "wcsap/core/format.h"
#include "wcsap/net/delivery/dot_stuffer.h"
#include "wcsap/net/host_connection.h"
#include "wcsap/net/own_name.h"

#include <algorithm>
#include <utility>

namespace wcsap {
namespace {

constexpr Millis connect_wait = 30s;
constexpr Millis prompt_wait = 10s;
constexpr std::size_t write_size = 65536;
/// RFC 5321 4.5.3.1.4, less the line end.
constexpr std::size_t max_command_length = 510;

const SmtpReply no_reply{LinkStatus::closed};

bool names(const Strings& attributes, std::string_view name) {
    return std::find(attributes.begin(), attributes.end(), name) != attributes.end();
}

/// XFORWARD or XCLIENT commands with the attributes that the server takes. ADDR is in the last, because a server
/// takes no further XCLIENT once it believes in another client.
Strings describe_client(const std::string& verb, const Strings& taken, const SmtpClientInfo& client,
                        std::string_view id) {
    const auto* no_name = client.name_unknown && verb == "XCLIENT" ? "[TEMPUNAVAIL]" : "[UNAVAILABLE]";
    const auto reverse_name = client.reverse_name == ""
                                  ? "[UNAVAILABLE]"
                                  : client.reverse_name.value_or(client.name.empty() ? no_name : client.name);
    const std::vector<std::pair<std::string_view, std::string>> attributes{
        {"HELO", client.helo},
        {"PROTO", client.extended ? "ESMTP" : "SMTP"},
        {"IDENT", std::string(id)},
        {"SOURCE", "REMOTE"},
        {"LOGIN", client.login},
        {"NAME", client.name.empty() ? no_name : client.name},
        {"REVERSE_NAME", reverse_name},
        {"PORT", std::to_string(client.port)},
        {"ADDR", (client.address.is_v6() ? "IPV6:" : "") + client.address.text()}};
    Strings commands;
    for (const auto& [name, value] : attributes) {
        const auto word = format(" {}={}", name, to_xtext(value));
        if (value.empty() || !names(taken, name) || verb.size() + word.size() > max_command_length) continue;
        if (commands.empty() || commands.back().size() + word.size() > max_command_length) commands.push_back(verb);
        commands.back() += word;
    }
    return commands;
}

/// RFC 5321 4.2.1: x0z is about the command's syntax.
bool is_syntax_refusal(const SmtpReply& reply) { return reply.code() >= 400 && reply.code() % 100 < 10; }

/// RFC 5321 4.5.3.1.10: old servers say 552 for 452. A full mailbox or a large message is another matter (RFC 3463).
bool means_too_many_recipients(const SmtpReply& reply) {
    const auto status = reply.enhanced_status();
    if (reply.permanent() && (status == "5.5.3" || contains(lowercase(reply.summary()), "too many recipients")))
        return true;
    return reply.code() == 552 && !status.starts_with("5.2.") && status != "5.3.4";
}

SmtpReply with_code(SmtpReply reply, std::string_view code) {
    reply.lines.back() += format(" (was {})", reply.code());
    for (auto& line : reply.lines) line.replace(0, code.size(), code);
    return reply;
}

/// RFC 4954 6, RFC 3207 4: a 530 is about us, not about the mail.
SmtpReply deferring_530(const SmtpReply& reply) { return reply.code() == 530 ? with_code(reply, "451") : reply; }

} // namespace

ServerLink::ServerLink(const Settings& settings, std::optional<HostPort> server, Purpose purpose)
    : settings_(settings), server_(std::move(server)), purpose_(purpose) {}

ServerLink::~ServerLink() { hang_up(); }

void ServerLink::hang_up() {
    mark_.reset();
    if (connection_) connection_->hang_up({"QUIT"});
    connection_.reset();
}

bool ServerLink::is_sound() const { return connection_ && connection_->is_sound(); }

bool ServerLink::give_up(std::string fault) {
    mark_.reset();
    connection_.reset();
    in_transaction_ = impersonates_ = false;
    fault_ = std::move(fault);
    return false;
}

std::string ServerLink::explain(const SmtpReply& reply) const {
    if (!server_)
        return format("GatewayForward is not set{}",
                      settings_.gateway.routes.empty() ? "" : ", and no GatewayRoute has the domain");
    return printable(reply.code() == 0 ? format("{}: {}", server_->text(), fault_)
                                       : format("{} said: {}", server_->text(), reply.summary()),
                     400);
}

bool ServerLink::open() {
    if (is_sound()) return true;
    const auto level = settings_.gateway.forward_tls;
    if (!connect()) return false;
    if (level == ForwardTls::none || (level == ForwardTls::may && !offers_.start_tls)) return true;
    if (!offers_.start_tls) return give_up("it does not offer STARTTLS, which GatewayForwardTLS requires");
    return secure() || (level == ForwardTls::may && connect());
}

bool ServerLink::open_promptly() {
    longest_wait_ = prompt_wait;
    const bool opened = open();
    longest_wait_ = Millis::max();
    return opened;
}

bool ServerLink::connect() {
    give_up("");
    if (!server_) return false;
    auto connected = connect_host(*server_, settings_.dns, std::min(connect_wait, patience()));
    if (!connected.socket) return give_up(format("cannot connect ({})", name_of(connected.status)));
    if (const auto end = local_end_of(connected.socket.get());
        end && purpose_ == Purpose::own_mail && settings_.daemon.milter_listen)
        mark_.emplace(settings_, *end);
    connection_ = std::make_unique<SmtpClient>(std::move(connected.socket));
    const auto greeting = exchange("");
    if (!greeting.positive()) return connection_ && give_up("its greeting is " + greeting.summary());
    if (leads_back_to_gateway(settings_, greeting)) return give_up("it leads back to this gateway, so mail would loop");
    return greet(own_host_name(settings_));
}

bool ServerLink::greet(const std::string& name) {
    auto reply = exchange("EHLO " + name);
    offers_ = ServerOffers::of(reply);
    if (reply.permanent()) reply = exchange("HELO " + name);
    return reply.positive() || (connection_ && give_up("its reply to EHLO is " + reply.summary()));
}

bool ServerLink::secure() {
    const auto& host = server_.value().host;
    if (!exchange("STARTTLS").positive()) return give_up("STARTTLS failed");
    if (settings_.gateway.forward_tls != ForwardTls::verify) {
        if (connection_->start_tls(host, patience()) != LinkStatus::ok) return give_up("STARTTLS failed");
    } else if (const auto fault =
                   connection_->start_checked_tls(host, {settings_.gateway.forward_authorities}, patience());
               !fault.empty()) {
        return give_up(fault);
    }
    return greet(own_host_name(settings_));
}

std::string ServerLink::introduction_for(const SmtpClientInfo& client) const {
    const auto way = settings_.gateway.client_passing;
    if (way == ClientPassing::none || impersonates_) return "";
    if (way != ClientPassing::xclient && !offers_.xforward.empty()) return "XFORWARD";
    if (way == ClientPassing::xforward || purpose_ == Purpose::own_mail || !names(offers_.xclient, "ADDR")) return "";
    // A client that has logged in relays by our right, which XCLIENT gives up. Few servers let LOGIN make up for it.
    const bool passes_logins = way == ClientPassing::xclient && names(offers_.xclient, "LOGIN");
    return client.login.empty() || passes_logins ? "XCLIENT" : "";
}

SmtpReply ServerLink::describe(const std::string& verb, const SmtpClientInfo& client, std::string_view id) {
    SmtpReply reply{.lines = {"250 Nothing to say"}};
    for (const auto& command :
         describe_client(verb, verb == "XCLIENT" ? offers_.xclient : offers_.xforward, client, id))
        if (reply = exchange(command); !reply.positive()) break;
    return reply;
}

bool ServerLink::introduce(const SmtpClientInfo& client, std::string_view id) {
    for (const bool with_names : {true, false}) {
        const auto verb = introduction_for(client);
        if (verb.empty()) return true;
        auto told = client;
        if (!with_names) told.reverse_name = told.name = told.helo = "";
        const auto reply = describe(verb, told, id);
        if (verb == "XCLIENT" && reply.positive()) {
            impersonates_ = true;
            return greet(client.helo);
        }
        if (reply.positive()) return true;
        if (!connection_) return false;
        // XCLIENT is answered with a new greeting, which may be the server's verdict on this client.
        refused_client_ = verb == "XCLIENT" && !is_syntax_refusal(reply);
        if (refused_client_) return give_up("its reply to XCLIENT is " + reply.summary());
        // It may have kept some attributes, such as the client's name with our address. A new connection has none.
        hang_up();
        if (!open()) return false;
    }
    return true;
}

void ServerLink::reset() {
    if (std::exchange(in_transaction_, false) && !exchange("RSET").positive()) give_up("RSET failed");
}

SmtpReply ServerLink::begin(const SmtpPath& sender, const SmtpClientInfo* client, std::string_view id) {
    reset();
    if (!open() || (client != nullptr && !introduce(*client, id))) return no_reply;
    auto reply = exchange(with_parameters("MAIL FROM:", sender));
    // RFC 4954 6, RFC 3207 4: a 530 is about us, not about the sender.
    if (reply.code() == 530) {
        give_up("its reply to MAIL is " + reply.summary());
        return no_reply;
    }
    // Even after a refusal, so that RSET clears what XFORWARD has said.
    in_transaction_ = connection_ != nullptr;
    return reply;
}

SmtpReply ServerLink::add(const SmtpPath& recipient) {
    const auto reply = exchange(with_parameters("RCPT TO:", recipient));
    return means_too_many_recipients(reply) ? with_code(reply, "452") : deferring_530(reply);
}

std::optional<SmtpReply> ServerLink::announce() {
    auto reply = deferring_530(exchange("DATA"));
    if (reply.code() == 354) return std::nullopt;
    if (reply.code() >= 400 || !connection_) return reply;
    give_up("its reply to DATA is " + reply.summary());
    return no_reply;
}

SmtpReply ServerLink::send(const MessageBytes& message) {
    const auto refusal = announce();
    return refusal ? *refusal : transfer(message, [] { return true; });
}

SmtpReply ServerLink::transfer(const MessageBytes& message, const std::function<bool()>& still_wanted) {
    // Out of reach until the final dot is written: whatever goes wrong, half a message is never completed.
    auto connection = std::exchange(connection_, nullptr);
    if (!connection) return no_reply;
    in_transaction_ = false;
    DotStuffer stuffer;
    std::string wire;
    const bool written = message.for_each_piece([&](std::string_view piece) {
        stuffer.append(piece, wire);
        return wire.size() < write_size || connection->send_data(std::exchange(wire, {}), patience()) == LinkStatus::ok;
    });
    if (written && !still_wanted()) {
        give_up("the client has gone");
        return no_reply;
    }
    if (!written || connection->send_data(wire.append(stuffer.ending()), patience()) != LinkStatus::ok) {
        give_up("the connection broke during the message");
        return no_reply;
    }
    connection_ = std::move(connection);
    return deferring_530(exchange(""));
}

SmtpReply ServerLink::exchange(const std::string& command) {
    if (!connection_) return no_reply;
    auto reply = connection_->exchange(command, patience());
    sent_away_ = reply.code() == 421;
    if (reply.code() != 0 && !sent_away_) return reply;
    if (const auto fault = connection_->sending_fault(); !fault.empty()) {
        give_up(std::string(fault));
        return no_reply;
    }
    give_up(reply.code() == 0 ? format("no reply ({})", reply.summary()) : "it hung up with " + reply.summary());
    return {reply.code() == 0 ? reply.status : LinkStatus::closed};
}

std::string ServerLink::with_parameters(std::string command, const SmtpPath& path) const {
    command += format("<{}>", path.address);
    for (const auto& parameter : path.parameters)
        if (offers_.take(parameter)) command += ' ' + parameter;
    return command;
}

} // namespace wcsap
