#include "filters/sapcbv/refusal.h"

#include "filters/sapcbv/wording.h"

namespace wcsap {
namespace {

bool is_about_client(const Wording& wording) {
    return wording.has({"blocked",     "block",          "blacklist",   "blacklisted",  "black list", "blocklist",
                        "blocklisted", "denylist",       "listed",      "banned",       "rbl",        "dnsbl",
                        "bl",          "spamhaus",       "spamcop",     "spam",         "reputation", "ip",
                        "client",      "your host",      "your server", "your address", "ptr",        "rdns",
                        "reverse dns", "reverse lookup", "helo",        "ehlo",         "hostname",   "dynamic",
                        "abuse"});
}

bool is_about_probe_sender(const Wording& wording) {
    return wording.has({"sender",       "senders",   "mail from",   "from address", "envelope from", "return path",
                        "reverse path", "batv",      "prvs",        "signature",    "signed",        "unsigned",
                        "bounce",       "bounces",   "backscatter", "dsn",          "dsns",          "ndr",
                        "ndrs",         "null",      "empty",       "spf",          "callout",       "callouts",
                        "callback",     "callbacks", "verification"});
}

bool is_passing(const Wording& wording) {
    return wording.has({"full",         "quota",      "overquota",   "storage",    "limit",       "exceeded",
                        "rate",         "too many",   "temporarily", "temporary",  "later",       "retry",
                        "try again in", "greylisted", "greylisting", "graylisted", "graylisting", "timed out",
                        "timeout",      "internal",   "database",    "busy"});
}

/// The denial must stand next to the mailbox: a reply can deny many other things.
bool says_no_such_mailbox(const Wording& wording) {
    return wording.says({"unknown box",
                         "no such box",
                         "no box",
                         "invalid box",
                         "bad box",
                         "not valid box",
                         "nonexistent box",
                         "non existent box",
                         "unrouteable box",
                         "unroutable box",
                         "inactive box",
                         "box unknown",
                         "box not found",
                         "box not known",
                         "box invalid",
                         "box not valid",
                         "box does not exist",
                         "box doesn t exist",
                         "box not exist",
                         "box no longer",
                         "box not recognized",
                         "box not recognised",
                         "box disabled",
                         "box deactivated",
                         "box inactive",
                         "box doesn t have box",
                         "asked does not exist",
                         "asked not found"}) ||
           wording.has({"mailbox unavailable", "mailbox not available"});
}

/// RFC 3463 3: the subjects "address" and "mailbox". Sendmail and Outlook.com use 5.3.0 and 5.5.0 for it too.
bool may_be_about_mailbox(std::string_view status) {
    if (status == "5.1.7" || status == "5.1.8") return false;
    return status.starts_with("5.1.") || is_one_of(status, {"", "5.0.0", "5.2.0", "5.2.1", "5.3.0", "5.5.0"});
}

/// Postfix adds the site's footer to every refusal, whatever it is about.
Wording wording_of(const SmtpReply& reply, const Mailbox& asked) {
    if (reply.enhanced_status() == "5.1.1")
        if (Wording first_line(reply.lines.front(), asked); first_line.has({"user unknown"})) return first_line;
    return {reply.summary(), asked};
}

} // namespace

RefusalCause classify_refusal(const SmtpReply& reply, const Mailbox& asked, const Mailbox& probe_sender,
                              std::string_view own_name) {
    const auto status = reply.enhanced_status();
    if (!reply.permanent() || reply.code() == 552 || status.starts_with('4') || status == "5.2.2")
        return RefusalCause::not_proof;
    const auto wording = wording_of(reply, asked);
    if (is_about_client(wording) || wording.names(own_name) || wording.names_public_address() || status == "5.7.25")
        return RefusalCause::our_client;
    if (is_passing(wording)) return RefusalCause::not_proof;
    if (is_about_probe_sender(wording) || wording.names(probe_sender.wire()) || reply.code() < 550)
        return RefusalCause::maybe_sender;
    // RFC 3463 3.2: no such mailbox, and mailbox has moved.
    if (status == "5.1.1" || status == "5.1.6") return RefusalCause::mailbox;
    if (wording.has({"relay", "relaying", "policy", "access denied", "authentication", "auth", "domain", "host"}))
        return RefusalCause::maybe_sender;
    return may_be_about_mailbox(status) && says_no_such_mailbox(wording) ? RefusalCause::mailbox
                                                                         : RefusalCause::maybe_sender;
}

} // namespace wcsap
