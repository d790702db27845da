#include "wcsap/web/letters.h"

#include "wcsap/config/routes.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/mailbox.h"
#include "wcsap/net/system.h"
#include "wcsap/web/crypto.h"
#include "wcsap/web/view.h"

#include <algorithm>
#include <ctime>

namespace wcsap::web {
namespace {

constexpr std::size_t largest_enclosure = 1 << 20;
constexpr std::size_t longest_note = 4000;

/// RFC 5322 3.3. The program never leaves the C locale.
std::string mail_date(WallTime time) {
    const time_t seconds = unix_seconds(time);
    tm parts{};
    std::array<char, 40> text{};
    return {text.data(), strftime(text.data(), text.size(), "%a, %d %b %Y %H:%M:%S +0000", gmtime_r(&seconds, &parts))};
}

std::string checked_address(std::string_view written) {
    const auto mailbox = Mailbox::parse(trim(written));
    if (mailbox.is_null()) throw BadValue("a report needs a sender and a recipient");
    return mailbox.wire();
}

/// With CRLF, and with lines of up to 78 bytes where blanks allow it.
std::string wrapped(std::string_view text) {
    constexpr std::size_t width = 78;
    constexpr std::size_t longest_word = 900;
    std::string result;
    for (auto line : split(text, '\n')) {
        for (std::size_t cut = 0; line.size() > width; line.remove_prefix(std::min(line.size(), cut + 1))) {
            cut = line.rfind(' ', width);
            if (cut == std::string_view::npos) cut = std::min(line.find(' '), line.size());
            if (cut > longest_word) throw BadValue("the note has a word that is too long for a line of mail");
            result.append(line.substr(0, cut)).append("\r\n");
        }
        result.append(line).append("\r\n");
    }
    return result;
}

/// The original's subject (RFC 5965 2), as encoded words (RFC 2047) unless it is short and plain.
std::string report_subject(const HeldMessage& held) {
    constexpr std::size_t longest_start = 36; // With one more character, a word still fits a line of 76.
    const auto& subject = held.subject;
    if (subject == printable(subject, 200) && !contains(subject, "=?")) return "FW: " + subject;
    Strings words{""};
    for (const char c : ireplace(readable(subject), "\n", " ")) {
        const auto byte = static_cast<unsigned char>(c);
        if (words.back().size() > longest_start && (byte & 0xc0U) != 0x80) words.emplace_back();
        words.back() += is_alphanumeric(c) ? std::string(1, c) : format("={:02X}", byte);
    }
    return format("FW: =?utf-8?q?{}?=", join(words, "?=\r\n =?utf-8?q?"));
}

std::string feedback_fields(const AbuseReport& report, const HeldMessage& held) {
    const auto& client = held.client.address;
    auto fields =
        format("Feedback-Type: {}\r\nUser-Agent: wcsap/{}\r\nVersion: 1\r\nArrival-Date: {}\r\n"
               "Source-IP: {}{}\r\n",
               report.type, WCSAP_VERSION, mail_date(held.received), client.is_v6() ? "IPv6:" : "", client.text());
    // The part is 7-bit (RFC 5965 7.1).
    if (const auto& sender = held.sender.address; sender == printable(sender))
        fields += format("Original-Mail-From: <{}>\r\n", sender);
    return fields;
}

std::string_view encoding_of(std::string_view bytes) { return is_ascii(bytes) ? "7bit" : "8bit"; }

} // namespace

bool can_send_mail(const Settings& settings) {
    return settings.web.mail_server || !all_servers(settings.gateway).empty();
}

SendResult send_letter(const Settings& settings, const Letter& letter, const std::function<void()>& before_end) {
    const auto& server = settings.web.mail_server;
    return send_message(settings, letter.from, letter.to, letter.message,
                        server ? std::optional(HostPort{server->address.text(), server->port}) : std::nullopt,
                        before_end);
}

std::string own_address(const Settings& settings, std::string_view local_recipient) {
    const auto& chosen = settings.web.mail_from;
    return chosen.empty() ? "postmaster@" + Mailbox::parse_loosely(local_recipient).domain : chosen;
}

std::string usual_headers(const std::string& from, const std::string& to, std::string_view subject) {
    return format("From: <{}>\r\nTo: <{}>\r\nSubject: {}\r\nDate: {}\r\nMessage-ID: <{}@{}>\r\nMIME-Version: 1.0\r\n",
                  from, to, subject, mail_date(wall_time()), random_token().substr(0, 32),
                  Mailbox::parse_loosely(from).domain);
}

Letter link_letter(const std::string& from, const std::string& to, const std::string& link, bool has_account) {
    const auto* purpose = has_account ? "a new password for the account" : "an account";
    const auto text = format("Someone has asked for {} in which you can see the mail\r\n"
                             "that is held for this address. If that was you, open this link within an\r\n"
                             "hour and choose a password:\r\n\r\n{}\r\n\r\n"
                             "If it was not, do nothing, and nothing changes.\r\n",
                             purpose, link);
    return {from, to,
            usual_headers(from, to, has_account ? "A new password for your held mail" : "Your account for held mail") +
                "Auto-Submitted: auto-generated\r\nContent-Type: text/plain; charset=us-ascii\r\n\r\n" + text};
}

bool may_enclose(const HeldMessage& held) { return !held.dangerous && held.size <= largest_enclosure; }

Letter abuse_letter(const AbuseReport& report, const HeldMessage& held, const MessageBytes& bytes) {
    if (std::find(AbuseReport::types.begin(), AbuseReport::types.end(), report.type) == AbuseReport::types.end())
        throw BadValue("expected abuse, fraud, virus or other as the type");
    if (report.note.size() > longest_note) throw BadValue(format("the note is longer than {} bytes", longest_note));
    Letter letter{checked_address(report.from), checked_address(report.to), ""};
    const bool whole = !report.headers_only && may_enclose(held);
    auto original = bytes.read(largest_enclosure);
    if (const auto end = original.find("\r\n\r\n"); !whole && end != std::string::npos) original.resize(end + 2);
    const auto text = wrapped(format("This is a report on a message that we received from {} on {}.\n\n{}",
                                     held.client.address.text(), mail_date(held.received), readable(report.note)));
    const auto boundary = "report-" + random_token().substr(0, 32);
    const auto part = [&](std::string_view type, std::string_view content) {
        return format("\r\n--{}\r\nContent-Type: {}\r\nContent-Transfer-Encoding: {}\r\n\r\n{}", boundary, type,
                      encoding_of(content), content);
    };
    const auto body = part("text/plain; charset=utf-8", text) +
                      part("message/feedback-report", feedback_fields(report, held)) +
                      part(whole ? "message/rfc822" : "text/rfc822-headers", original);
    letter.message = usual_headers(letter.from, letter.to, report_subject(held)) +
                     format("Content-Type: multipart/report; report-type=feedback-report;\r\n boundary=\"{0}\"\r\n"
                            "Content-Transfer-Encoding: {1}\r\n{2}\r\n--{0}--\r\n",
                            boundary, encoding_of(body), body);
    return letter;
}

} // namespace wcsap::web
