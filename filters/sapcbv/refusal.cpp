#include "filters/sapcbv/refusal.h"

#include <algorithm>

namespace wcsap {
namespace {

/// A reply's words, for whole-word searches.
class Wording {
public:
    Wording(const SmtpReply& reply, const Mailbox& asked) {
        const auto text = lowercase(ireplace(ireplace(reply.summary(), asked.wire(), " "), asked.text(), " "));
        for (const auto chunk : tokens(text)) {
            if (contains(chunk, "@") || contains(chunk, "://")) continue;
            for (const auto word : tokens(chunk, ".,:;!?()[]<>\"'/_-#")) words_.append(word).append(" ");
        }
        // Domino's way to say "no such user" holds a word that otherwise means a block list.
        words_ = ireplace(words_, " not listed ", " not found ");
    }

    [[nodiscard]] bool has(std::initializer_list<std::string_view> phrases) const {
        return std::any_of(phrases.begin(), phrases.end(), [&](std::string_view phrase) {
            return contains(words_, std::string(" ").append(phrase).append(" "));
        });
    }

private:
    std::string words_ = " ";
};

bool is_about_client(const Wording& wording) {
    return wording.has(
        {"blocked",   "blacklist",   "blacklisted", "blocklist", "blocklisted", "denylist",         "listed", "banned",
         "rbl",       "dnsbl",       "spamhaus",    "spamcop",   "spam",        "reputation",       "ip",     "client",
         "your host", "your server", "ptr",         "rdns",      "reverse dns", "reverse hostname", "helo",   "ehlo",
         "hostname",  "dynamic",     "abuse"});
}

bool is_about_probe_sender(const Wording& wording) {
    return wording.has({"sender", "senders", "mail from", "from address", "return path", "reverse path", "batv", "prvs",
                        "bounce", "bounces", "backscatter", "dsn", "null", "spf", "callout", "callouts", "callback",
                        "callbacks"});
}

bool is_passing(const Wording& wording) {
    return wording.has({"full", "quota", "storage", "rate", "too many", "temporarily", "temporary", "later",
                        "greylisted", "greylisting"});
}

bool says_no_such_mailbox(const Wording& wording) {
    const bool names_mailbox = wording.has({"user", "users", "mailbox", "recipient", "recipients", "address",
                                            "addressee", "account", "alias", "local part", "person"});
    const bool denies_it = wording.has({"unknown",
                                        "no such",
                                        "not found",
                                        "not exist",
                                        "doesn t exist",
                                        "not known",
                                        "nonexistent",
                                        "non existent",
                                        "invalid",
                                        "not valid",
                                        "not a valid",
                                        "unrouteable",
                                        "unroutable",
                                        "no mailbox",
                                        "disabled",
                                        "deactivated",
                                        "inactive",
                                        "no longer",
                                        "not recognized",
                                        "not recognised",
                                        "doesn t have",
                                        "mailbox unavailable",
                                        "mailbox not available",
                                        "bad recipient"});
    return (names_mailbox && denies_it) || wording.has({"does not exist"});
}

} // namespace

RefusalCause classify_refusal(const SmtpReply& reply, const Mailbox& asked, const Mailbox& probe_sender) {
    const auto status = reply.enhanced_status();
    if (!reply.permanent() || reply.code() == 552 || status.starts_with('4') || status == "5.2.2")
        return RefusalCause::not_proof;
    const Wording wording(reply, asked);
    if (is_about_client(wording) || status == "5.7.25") return RefusalCause::our_client;
    if (is_passing(wording)) return RefusalCause::not_proof;
    const bool names_our_sender =
        !probe_sender.is_null() && contains(lowercase(reply.summary()), '<' + lowercase(probe_sender.wire()) + '>');
    if (is_about_probe_sender(wording) || names_our_sender || reply.code() < 550) return RefusalCause::maybe_sender;
    // RFC 3463 3.2: no such mailbox, and mailbox has moved.
    if (status == "5.1.1" || status == "5.1.6") return RefusalCause::mailbox;
    if (wording.has({"relay", "relaying", "policy", "access denied", "authentication", "auth", "domain", "host"}))
        return RefusalCause::maybe_sender;
    const bool about_policy =
        status.starts_with("5.7.") || status.starts_with("5.6.") || status == "5.1.7" || status == "5.1.8";
    return !about_policy && says_no_such_mailbox(wording) ? RefusalCause::mailbox : RefusalCause::maybe_sender;
}

} // namespace wcsap
