#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/message/message_bytes.h"
#include "wcsap/net/delivery/send_message.h"
#include "wcsap/quarantine/held_message.h"

/// The mail that the site writes. Addresses are as on the wire, and lines end in CRLF.
namespace wcsap::web {

struct Letter {
    std::string from;
    std::string to;
    std::string message;
};

bool can_send_mail(const Settings& settings);
/// Through WebMailServer, else the recipient's route. `before_end` is as for send_message().
SendResult send_letter(const Settings& settings, const Letter& letter, const std::function<void()>& before_end = {});
/// WebMailFrom, else the postmaster of a local recipient's domain.
std::string own_address(const Settings& settings, std::string_view local_recipient);
/// The subject is ours, in ASCII.
std::string usual_headers(const std::string& from, const std::string& to, std::string_view subject);

Letter link_letter(const std::string& from, const std::string& to, const std::string& link, bool has_account);

struct AbuseReport {
    static constexpr std::array<std::string_view, 4> types{"abuse", "fraud", "virus", "other"};

    std::string from;
    std::string to;
    std::string type = "abuse";
    std::string note{};
    bool headers_only = false;
};

/// A dangerous or large message is never sent on whole.
bool may_enclose(const HeldMessage& held);
/// In the Abuse Reporting Format (RFC 5965). Throws BadValue.
Letter abuse_letter(const AbuseReport& report, const HeldMessage& held, const MessageBytes& bytes);

} // namespace wcsap::web
