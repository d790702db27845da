#include "wcsap/milter/session.h"

#include "wcsap/milter/answer.h"
#include "wcsap/net/delivery/own_mail_mark.h"

#include <utility>

namespace wcsap::milter {

std::string Session::answer_to(Packet packet) {
    const auto told = event::parse(packet);
    if (!terms_ && !std::holds_alternative<event::Negotiation>(told) && !std::holds_alternative<event::Quit>(told))
        throw ProtocolError("the first packet is not the negotiation");
    std::visit([this](const auto& what) { on(what); }, told);
    if (reply_.empty() && terms_ && terms_->awaits_reply(packet.letter)) return answer::proceed();
    return std::exchange(reply_, {});
}

void Session::on(const event::Negotiation& offer) {
    on(event::Quit{true});
    reply_ = terms_.emplace(offer).answer();
}

void Session::on(const event::Connect& connect) {
    end_message();
    client_ = {connect.client, std::string(connect.host_name.substr(0, max_value_length))};
}

void Session::on(const event::Helo& helo) {
    end_message();
    client().helo = helo.name.substr(0, max_value_length);
}

void Session::on(const event::Mail& mail) {
    const auto setup = desk_.current_mail_setup();
    const auto& endpoint = client().endpoint;
    inquiry_.reset();
    is_own_mail_ = endpoint && OwnMailMark::is_on(setup.settings(), *endpoint);
    if (!is_own_mail_) inquiry_.emplace(desk_, setup, terms_.value(), macros_, client(), mail);
}

void Session::on(const event::Recipient& recipient) {
    if (auto* message = inquiry()) reply_ = message->add_recipient(recipient);
}

void Session::on(const event::Header& header) {
    if (auto* message = inquiry()) message->add_header(header);
}

void Session::on(const event::Body& body) {
    if (auto* message = inquiry()) message->add_body(body.piece);
}

void Session::on(const event::EndOfMessage& end) {
    if (auto* message = inquiry()) {
        message->add_body(end.last_piece);
        reply_ = message->finish(server_waits_);
    }
    end_message();
}

void Session::on(const event::Quit& quit) {
    end_message();
    macros_ = {};
    client_.reset();
    is_over_ = !quit.another_follows;
}

Client& Session::client() {
    if (!client_) throw ProtocolError("a command comes before its client is named");
    return *client_;
}

Inquiry* Session::inquiry() {
    if (!inquiry_ && !is_own_mail_) throw ProtocolError("part of a message comes before its sender");
    return inquiry_ ? &*inquiry_ : nullptr;
}

void Session::end_message() {
    inquiry_.reset();
    is_own_mail_ = false;
    macros_.end_message();
}

} // namespace wcsap::milter
