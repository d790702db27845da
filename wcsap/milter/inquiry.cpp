#include "wcsap/milter/inquiry.h"

#include "wcsap/config/routes.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"
#include "wcsap/core/soft_reject.h"
#include "wcsap/engine/front_ends.h"
#include "wcsap/engine/mail/received_header.h"
#include "wcsap/milter/answer.h"
#include "wcsap/quarantine/quarantine.h"

#include <algorithm>
#include <utility>

namespace wcsap::milter {
namespace {

/// With the parameters that a release must repeat.
SmtpPath smtp_path_of(const event::Path& given) {
    SmtpPath path{std::string(given.address())};
    for (const auto parameter : given.parameters) {
        const auto name = uppercase(parameter.substr(0, parameter.find('=')));
        const auto kept = {"BODY", "SMTPUTF8", "RET", "ENVID", "NOTIFY", "ORCPT"};
        if (std::find(kept.begin(), kept.end(), name) != kept.end() && parameter.size() <= max_value_length &&
            printable_utf8(parameter) == parameter && !contains(parameter, " "))
            path.parameters.push_back(name + std::string(parameter.substr(name.size())));
    }
    return path;
}

SmtpClientInfo describe_client(const Client& client, const MacroValues& macros) {
    // A client without a confirmed name is given as [address].
    const auto resolved = macros.get("client_resolve");
    const auto name = resolved.empty() || resolved == "OK" ? parse_domain(client.host_name) : std::nullopt;
    const auto endpoint = client.endpoint.value_or(Endpoint{IpAddress::parse("127.0.0.1").value(), 0});
    return {.address = endpoint.address,
            .port = endpoint.port,
            .name = name == "unknown" ? "" : name.value_or(""),
            .helo = client.helo,
            .login = macros.get("auth_authen")};
}

std::string describe_tls(const MacroValues& macros) {
    const auto version = macros.get("tls_version");
    return version.empty() ? "" : printable(format("{} with cipher {}", version, macros.get("cipher")), 100);
}

Request request_of(const Settings& settings, const MacroValues& macros, const SmtpClientInfo& client, bool is_local,
                   const std::string& sender) {
    Request request;
    request.set(Parameter::ip, client.address.text());
    request.set(Parameter::cdn, client.helo);
    request.set(Parameter::from, sender);
    if (!client.name.empty()) request.set(Parameter::hdn, client.name);
    if (is_local || !client.login.empty()) request.set(Parameter::relay, "1");
    for (const auto* name : {"if_addr", "daemon_addr"})
        if (const auto address = IpAddress::parse_any(macros.get(name)); address && *address != address->masked(0))
            request.set(Parameter::lip, address->text());
    if (const auto name = parse_domain(macros.get("j"));
        name && contains(*name, ".") && settings.daemon.local_name.empty())
        request.set(Parameter::ldn, *name);
    return request;
}

} // namespace

Inquiry::Inquiry(Desk& desk, const MailSetup& setup, const Terms& terms, const MacroValues& macros,
                 const Client& client, const event::Mail& mail)
    : desk_(desk), terms_(terms), macros_(macros), client_(describe_client(client, macros)), tls_(describe_tls(macros)),
      sender_(smtp_path_of(mail)),
      transaction_(desk, setup, request_of(setup.settings(), macros, client_, !client.endpoint, sender_.address),
                   Quarantine(setup.settings()).folder()) {}

std::string Inquiry::add_recipient(const event::Recipient& recipient) {
    const auto& setup = transaction_.setup();
    if (const int most = setup.gateway().max_recipients; std::ssize(transaction_.recipients()) >= most) {
        if (setup.settings().chain.monitor) return answer::proceed();
        const auto verdict =
            Verdict::of_reply(452, "4.5.3", "Too many recipients (GatewayMaxRecipients)", "limit.recipients");
        if (recipients_over_limit_++ == 0)
            desk_.log_refusal(
                setup, transaction_.request_for(std::string(recipient.address().substr(0, max_value_length))), verdict);
        return refusal(verdict);
    }
    const auto verdict = transaction_.add_recipient(smtp_path_of(recipient));
    if (verdict.refuses()) return refusal(verdict);
    written_recipients_.emplace_back(recipient.written);
    return answer::proceed();
}

void Inquiry::add_header(const event::Header& header) {
    if (is_in_body_) throw ProtocolError("a header follows the body");
    append_lines(
        std::string(header.name).append(terms_.keeps_leading_blank() ? ":" : ": ").append(header.value).append("\n"));
}

void Inquiry::add_body(std::string_view piece) {
    if (!std::exchange(is_in_body_, true)) append_lines("\r\n");
    append_lines(piece);
}

/// Headers are folded with bare line feeds. A body has none as a rule, and goes on without a copy.
void Inquiry::append_lines(std::string_view text) {
    if (text.empty() || transaction_.recipients().empty()) return;
    std::string mended;
    std::size_t done = 0;
    for (auto at = text.find('\n'); at != std::string_view::npos; at = text.find('\n', at + 1)) {
        if (at == 0 ? ends_in_carriage_return_ : text[at - 1] == '\r') continue;
        mended.append(text, done, at - done) += '\r';
        done = at;
    }
    transaction_.append(mended.empty() ? text : mended.append(text, done));
    ends_in_carriage_return_ = text.back() == '\r';
}

std::string Inquiry::finish(const std::function<bool()>& server_waits) try {
    const auto& recipients = transaction_.recipients();
    if (recipients.empty()) return answer::proceed();
    if (transaction_.decide().refusal) return refusal(transaction_.conclude());
    transaction_.share_tag();
    const auto held =
        std::find_if(recipients.begin(), recipients.end(), [](const auto& one) { return !delivers(one.fate); });
    if (held == recipients.end()) {
        transaction_.conclude(whereabouts("left to the mail server"));
        return header_changes() + answer::proceed();
    }
    // Without a server to send it to, nothing could be released from our quarantine.
    if (std::any_of(held, recipients.end(), [&](const auto& one) {
            return !delivers(one.fate) && servers_for(transaction_.setup().gateway(), one.path.address).empty();
        }))
        return hold_in_server(transaction_.ruling_on(static_cast<std::size_t>(held - recipients.begin())));
    if (server_waits()) return hold_in_quarantine();
    // It has deferred the message or delivered it, so a copy here would be a second one.
    return refusal(transaction_.conclude(
        "", Verdict::of_reply(451, "4.4.2", "The mail server hung up before the reply", "client.gone")));
} catch (const DiskError& fault) {
    return refusal(transaction_.conclude(fault));
}

std::string Inquiry::hold_in_quarantine() {
    const auto& recipients = transaction_.recipients();
    // The server shows no milter its own Received header.
    const auto trace = received_header(client_, tls_, transaction_.setup().own_name, transaction_.id(),
                                       recipients.size() == 1 ? recipients.front().path.address : "",
                                       std::find(sender_.parameters.begin(), sender_.parameters.end(), "SMTPUTF8") !=
                                           sender_.parameters.end());
    // This returns once the copy is synced. Only then may the server drop its own.
    transaction_.hold(client_, sender_, transaction_.outgoing(trace));
    transaction_.conclude(whereabouts("left to the mail server"));
    std::string removals;
    bool is_for_someone = false;
    for (std::size_t i = 0; i < recipients.size(); ++i) {
        if (delivers(recipients[i].fate)) {
            is_for_someone = true;
            continue;
        }
        const auto& written = written_recipients_[i];
        removals += answer::remove_recipient(written);
        // Postfix shows a milter the address as written, but looks for it without its source route.
        if (const auto plain = format("<{}>", recipients[i].path.address); written != plain)
            removals += answer::remove_recipient(plain);
    }
    return is_for_someone ? removals + header_changes() + answer::proceed() : answer::discard();
}

std::string Inquiry::hold_in_server(const Verdict& reason) {
    transaction_.conclude(whereabouts("in the mail server's hold queue, for all its recipients"));
    return header_changes() + answer::hold_in_queue(format("Held by WCSAP {}: {}", reason.test, reason.reason)) +
           answer::proceed();
}

std::string Inquiry::header_changes() const {
    const auto& decision = transaction_.decision();
    std::string packets;
    // The last first, so that no change renumbers those still to come.
    for (auto place = decision.removed_headers.rbegin(); place != decision.removed_headers.rend(); ++place)
        packets += answer::remove_header(*place);
    auto lines = transaction_.headers_of_tag();
    lines.insert(lines.end(), decision.headers.begin(), decision.headers.end());
    for (auto line = lines.rbegin(); line != lines.rend(); ++line) packets += answer::insert_on_top(*line, terms_);
    return packets;
}

std::string Inquiry::whereabouts(std::string_view what) const {
    const auto queue_id = macros_.get("i");
    return queue_id.empty() ? std::string(what)
                            : format("{}{}{}", what, front_ends::before_queue_id, printable(queue_id, 80));
}

std::string Inquiry::refusal(const Verdict& verdict) const {
    return answer::refuse(as_given(verdict, transaction_.setup().settings().chain));
}

} // namespace wcsap::milter
