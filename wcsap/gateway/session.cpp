#include "wcsap/gateway/session.h"

#include "wcsap/core/format.h"
#include "wcsap/core/soft_reject.h"
#include "wcsap/gateway/sasl.h"
#include "wcsap/gateway/tls_policy.h"
#include "wcsap/net/own_name.h"

namespace wcsap::gateway {
namespace {

/// RFC 5321 4.5.3.1.2.
constexpr std::size_t max_helo_length = 255;
/// EHLO, STARTTLS, EHLO, AUTH, MAIL and DATA: what one message may need.
constexpr int usual_commands = 6;
/// A balancer sends its header as soon as it is connected.
constexpr Millis stray_header_wait = 500ms;

[[noreturn]] void out_of_order(std::string text) { throw Refusal(503, "5.5.1", std::move(text)); }

/// For the log, from an argument that does not parse.
std::string address_meant_in(std::string_view argument) {
    const bool bracketed = contains(argument, "<");
    const auto rest = trim(argument.substr(argument.find(bracketed ? '<' : ':') + 1));
    return std::string(rest.substr(0, std::min(rest.find_first_of(bracketed ? ">" : " \t"), max_address_length)));
}

} // namespace

Session::Session(Gateway& gateway, FileDescriptor socket, int stop_signal, Peer peer)
    : gateway_(gateway), setup_(gateway.current_setup()), channel_(std::move(socket), stop_signal, setup_.gateway()),
      peer_(std::move(peer)) {}

void Session::run() {
    try {
        try {
            take_proxy_header();
            check_load(setup_.gateway());
            if (!is_health_check_) admit_client();
            channel_.send(gateway_greeting(setup_.own_name) + "\r\n");
            // Before the first command, because a binary header would read as several.
            channel_.read_some();
            refuse_any_proxy_header(stray_header_wait);
            converse();
        } catch (const Refusal& last_word) {
            const auto& reply = last_word.reply;
            if (reply.code == 421 && !is_health_check_)
                log_refusal("CONNECT", reply, reply.origin.empty() ? "limit.connection" : reply.origin);
            answer(reply);
        }
        // Before the last reply, after which the client may connect again at once.
        seat_.reset();
        channel_.flush();
    } catch (const ClientGone&) {
        // Whatever it had no 250 for, it still has.
    }
}

void Session::admit_client() {
    seat_.emplace(gateway_.limits(), peer_.client.address, setup_.gateway());
    // The address may be that of a balancer which GatewayProxy lacks, and then a 554 would bounce everyone's mail.
    const auto look_for_header = [this] {
        try {
            if (!is_health_check_) refuse_any_proxy_header(stray_header_wait);
        } catch (const ClientGone&) { // NOLINT(bugprone-empty-catch): the refusal is still to be logged.
        }
    };
    peer_.at_connect = run_early_tests(gateway_, setup_, peer_, std::nullopt, look_for_header);
    is_health_check_ = false;
}

void Session::converse() {
    for (bool goes_on = true; goes_on;) {
        try {
            if (++fruitless_ > setup_.gateway().max_errors + usual_commands)
                throw Refusal(
                    Reply::over_limit(421, "4.7.0", "Too many commands without a message", "GatewayMaxErrors"));
            channel_.set_busy(transfer_.has_value());
            goes_on = obey(Command::parse(channel_.read_line()));
        } catch (const Refusal& refusal) {
            if (refusal.reply.code == 421) throw;
            answer(refusal.reply);
        } catch (const ClientGone&) {
            throw;
        } catch (const std::exception& fault) {
            gateway_.runtime().warn(format("a connection ended in an error: {}", fault.what()));
            throw Refusal(421, "4.3.0", "Local error, try again later");
        }
    }
}

bool Session::obey(const Command& command) {
    static const std::map<std::string_view, void (Session::*)(const Command&)> handlers{
        {"EHLO", &Session::hello},        {"HELO", &Session::hello}, {"STARTTLS", &Session::start_tls},
        {"AUTH", &Session::authenticate}, {"MAIL", &Session::mail},  {"RCPT", &Session::recipient},
        {"DATA", &Session::data}};
    static const std::map<std::string_view, Reply> fixed_replies{
        {"NOOP", {}},
        {"RSET", {}},
        {"QUIT", {221, "2.0.0", "Bye"}},
        {"VRFY", {252, "2.0.0", "Send a message, and it will be tried"}},
        {"HELP", {214, "2.0.0", "See RFC 5321"}},
        {"EXPN", {502, "5.5.1", "Not offered"}},
        {"ETRN", {502, "5.5.1", "Not offered"}}};
    const auto& verb = command.verb;
    // What follows these is content, and must not be read as commands.
    if (verb == "BDAT" || verb == "GET" || verb == "POST" || verb == "PUT" || verb == "CONNECT")
        throw Refusal(421, "4.5.1", verb + " is not offered, closing the connection");
    if (verb == "PROXY") refuse_stray_proxy_header();
    if (is_health_check_ && (verb == "MAIL" || verb == "AUTH")) admit_client();
    if (verb == "RSET") transfer_.reset();
    if (const auto handler = handlers.find(verb); handler != handlers.end())
        (this->*handler->second)(command);
    else if (const auto reply = fixed_replies.find(verb); reply != fixed_replies.end())
        answer(reply->second);
    else
        throw Refusal(500, "5.5.2", "Unknown command");
    return verb != "QUIT";
}

void Session::hello(const Command& command) {
    const auto words = tokens(command.argument);
    if (words.empty() || words.front().size() > max_helo_length)
        throw Refusal(501, "5.5.4", format("Expected {} and a host name", command.verb));
    transfer_.reset();
    peer_.client.helo = words.front();
    peer_.client.extended = command.verb == "EHLO";
    offers_ = gateway_.pool().offers(setup_.settings());
    auto lines = peer_.client.extended ? extensions() : Strings{};
    lines.insert(lines.begin(), setup_.own_name);
    for (const auto& line : lines) channel_.send(format("250{}{}\r\n", &line == &lines.back() ? ' ' : '-', line));
}

Strings Session::extensions() const {
    Strings names{"PIPELINING", format("SIZE {}", size_limit(setup_.gateway(), offers_)), "ENHANCEDSTATUSCODES"};
    if (offers_.eight_bit) names.emplace_back("8BITMIME");
    if (offers_.eight_bit && offers_.utf8) names.emplace_back("SMTPUTF8"); // RFC 6531 3.1.
    if (offers_.dsn) names.emplace_back("DSN");
    if (setup_.files.tls && !channel_.is_secure()) names.emplace_back("STARTTLS");
    if (const auto mechanisms = sasl_mechanisms(setup_.gateway(), channel_.is_fit_for_passwords());
        setup_.files.users && !mechanisms.empty())
        names.push_back("AUTH " + join(mechanisms, " "));
    return names;
}

void Session::start_tls(const Command& command) {
    if (!setup_.files.tls) throw Refusal(502, "5.5.1", "Not offered");
    if (channel_.is_secure()) out_of_order("TLS is already in use");
    if (!command.argument.empty()) throw Refusal(501, "5.5.4", "STARTTLS takes no parameter");
    channel_.send(Reply{220, "2.0.0", "Ready for TLS"});
    if (!channel_.start_tls(*setup_.files.tls)) {
        log_refusal("STARTTLS", Reply{454, "4.7.0", "The TLS handshake failed: " + handshake_fault()}, "tls.failed");
        throw ClientGone();
    }
    // RFC 3207 4.2: nothing that was said in the clear counts.
    transfer_.reset();
    peer_.client.helo.clear();
    peer_.client.login.clear();
    peer_.tls = channel_.tls_summary();
}

void Session::authenticate(const Command& command) {
    if (peer_.client.helo.empty() || !peer_.client.extended) out_of_order("Send EHLO first");
    if (transfer_ || peer_.is_authenticated()) out_of_order("AUTH is not possible now");
    setup_ = gateway_.current_setup();
    if (!setup_.files.users) throw Refusal(502, "5.5.1", "Not offered");
    const auto credentials = ask_for_credentials(channel_, command.argument, setup_.gateway(), setup_.own_name);
    if (!gateway_.limits().try_login(peer_.client.address, setup_.gateway(),
                                     [&] { return credentials.are_right(*setup_.files.users); })) {
        // Without the name, which is now and then a password in the wrong field.
        const Reply reply{535, "5.7.8", "Wrong name or password"};
        log_refusal("AUTH", reply, "auth.failed");
        throw Refusal(reply);
    }
    peer_.client.login = lowercase(credentials.name);
    channel_.send(Reply{235, "2.7.0", "Authenticated"});
}

void Session::check_parameters(const SmtpPath& path) const {
    for (const auto& parameter : path.parameters) {
        const auto extension = extension_of(parameter);
        if (extension != "SIZE" && extension != "AUTH" && !iequals(parameter, "BODY=7BIT") && !offers_.take(parameter))
            throw Refusal(555, "5.5.4", format("{} is not offered", extension));
    }
}

PathArgument Session::parse_path_of(const Command& command) try {
    auto argument = transfer_ ? PathArgument::of_rcpt(command.argument) : PathArgument::of_mail(command.argument);
    check_parameters(argument.path);
    return argument;
} catch (const Refusal& refusal) {
    const auto address = address_meant_in(command.argument);
    gateway_.log_refusal(
        setup_, transfer_ ? transfer_->transaction().request_for(address) : peer_.request(setup_, "MAIL", address),
        refusal.reply.verdict("syntax.command"),
        format("{} {}", command.verb, printable(command.argument, max_value_length)));
    throw;
}

void Session::mail(const Command& command) {
    if (peer_.client.helo.empty()) out_of_order("Send EHLO or HELO first");
    if (transfer_) out_of_order("A message is already under way");
    setup_ = gateway_.current_setup();
    const auto& settings = setup_.gateway();
    if (messages_ >= settings.max_messages)
        throw Refusal(Reply::over_limit(421, "4.7.0", "Too many messages on one connection", "GatewayMaxMessages"));
    const auto sender = parse_path_of(command);
    try {
        if (const auto limit = size_limit(settings, offers_); sender.declared_size() > limit)
            throw Refusal(too_large(limit));
        check_free_disk(setup_.settings().general.data_folder, sender.declared_size(), settings);
    } catch (const Refusal& refusal) {
        gateway_.log_refusal(setup_, peer_.request(setup_, "MAIL", sender.path.address),
                             refusal.reply.verdict("limit.size"));
        throw;
    }
    transfer_.emplace(gateway_, setup_, peer_, sender);
    channel_.send(Reply{250, "2.1.0", "Ok"});
}

void Session::recipient(const Command& command) {
    if (!transfer_) out_of_order("Send MAIL first");
    const auto argument = parse_path_of(command);
    // A list's message may have many stale recipients, and must still reach the others.
    --fruitless_;
    answer(transfer_->add_recipient(argument));
}

void Session::answer(const Reply& reply) {
    channel_.send(Reply::of(as_given(reply.verdict(reply.origin), setup_.settings().chain)));
}

void Session::log_refusal(const std::string& state, const Reply& reply, const std::string& cause) {
    gateway_.log_refusal(setup_, peer_.request(setup_, state), reply.verdict(cause));
}

} // namespace wcsap::gateway
