#include "filters/sapcbv/phrases.h"
#include "filters/sapcbv/plain_words.h"
#include "filters/sapcbv/refusal.h"
#include "tests/unit/support.h"
#include "wcsap/config/text_file.h"
#include "wcsap/core/format.h"
#include "wcsap/net/smtp_reply_parser.h"

#include <cstdlib>
#include <map>

using namespace wcsap;

namespace {

SmtpReply reply_of(std::string_view text) {
    SmtpReplyParser parser;
    for (const auto line : split(text, '\n'))
        if (auto reply = parser.take(line)) return *reply;
    return {LinkStatus::closed};
}

bool proves(const std::string& text, const char* asked = "ann@example.net") {
    return classify_refusal(reply_of(text), Mailbox::parse(asked), {"postmaster", "mx.example.org"},
                            "mx.example.org") == RefusalCause::mailbox;
}

/// The replies of a table by their labels, as a server would send them to the probe of proves().
std::map<std::string, Strings> labelled_refusals(const std::string& path) {
    std::map<std::string, Strings> replies;
    const auto table = read_file(path, 1 << 20);
    for (const auto row : tokens(table, "\n")) {
        const auto cells = split(row, '\t');
        auto text = ireplace(ireplace(cells.at(0), "{RCPT}", "ann@example.net"), "{FROM}", "postmaster@mx.example.org");
        replies[std::string(cells.at(1))].push_back(ireplace(ireplace(text, "{IP}", "203.0.113.5"), "\\n", "\n"));
    }
    return replies;
}

} // namespace

TEST_CASE("the public set of refusals gives the figures in cbv.md") {
    const char* shared = std::getenv("WCSAP_SHARED");
    if (shared == nullptr) {
        MESSAGE("skipped, because WCSAP_SHARED is not set");
        return;
    }
    auto replies = labelled_refusals(format("{}/refusals/replies.tsv", shared));
    for (const auto& text : replies["other"]) CHECK_MESSAGE(!proves(text), text);
    const auto page = read_file(WCSAP_SOURCE_DIR "/docs/cbv.md", 1 << 20);
    std::map<std::string, std::ptrdiff_t> refusing;
    for (const auto* label : {"mailbox", "other", "unclear"}) {
        refusing[label] = std::ranges::count_if(replies[label], [](const auto& text) { return proves(text); });
        const auto figures = format("| {} | {} ", replies[label].size(), refusing[label]);
        CHECK_MESSAGE(contains(page, figures), figures);
    }
    CHECK(refusing["mailbox"] * 100 >= std::ssize(replies["mailbox"]) * 85);
}

TEST_CASE("refusals in the manner of large providers, and in other languages") {
    auto replies = labelled_refusals(WCSAP_SOURCE_DIR "/tests/unit/refusal_samples.tsv");
    REQUIRE(replies["mailbox"].size() * replies["other"].size() > 0);
    for (const auto& text : replies["mailbox"]) CHECK_MESSAGE(proves(text), text);
    for (const auto& text : replies["other"]) CHECK_MESSAGE(!proves(text), text);
}

TEST_CASE("any denial of a mailbox is undone by any other cause on a later line") {
    for (const auto& list : refusal_phrases()) {
        if (list.meaning < Meaning::client) continue;
        for (const auto phrase : tokens(list.phrases, ",*")) {
            const auto text = format("550-5.1.1 No such user\n550 5.1.1 {}", phrase);
            CHECK_MESSAGE(!proves(text), text);
        }
    }
}

TEST_CASE("no phrase has two meanings") {
    std::map<std::string, Meaning> meanings;
    for (const auto& list : refusal_phrases()) {
        for (const auto phrase : tokens(list.phrases, ",")) {
            const auto key = join(plain_words(phrase), " ") + (phrase.ends_with('*') ? "*" : "");
            CHECK_MESSAGE(meanings.emplace(key, list.meaning).first->second == list.meaning, key);
        }
    }
}

TEST_CASE("case, accents and Latin-1 make no difference to a refusal") {
    CHECK(plain_words("Empfänger, ŻÓŁW/Ёж 用户") == Strings{"empfanger", "zolw", "еж", "用", "户"});
    CHECK(proves("550 Usu\xe1rio desconhecido"));
}

TEST_CASE("refusals that are about the mailbox") {
    for (const std::string text :
         {"550 5.1.1 <ann@example.net>: Recipient address rejected: User unknown in relay recipient table",
          "550 5.1.1",
          "550 no such user",
          "550-5.1.1 The email account that you tried to reach does not exist.\n550 5.1.1 "
          "https://support.example/spam/?p=NoSuchUser",
          "550 5.1.10 RESOLVER.ADR.RecipientNotFound; Recipient not found by SMTP address lookup",
          "550 Unrouteable address",
          "550 Requested action not taken: mailbox unavailable",
          "550 sorry, no mailbox here by that name (#5.1.1)",
          "550 #5.1.0 Unknown recipient",
          "550 5.2.1 This mailbox is disabled",
          "550 5.1.1 User not listed in Domino Directory",
          "553 5.3.0 <ann@example.net>... No such user here",
          "554 delivery error: dd This user doesn't have an account",
          "551 5.1.6 Moved",
          "550 Invalid Recipient",
          "550 No such user at this domain",
          "550 No such user on this host",
          "550 5.1.1 User unknown (mx1.spam-filter.example)",
          "550 5.1.1 User unknown [ip-10-0-0-5.ec2.internal] 10.0.0.5",
          "550-5.1.1 <ann@example.net>: Recipient address rejected: User unknown\n550 5.1.1 Tell us the client "
          "(203.0.113.5)",
          "550 <ann@example.net> does not exist",
          "550 User <ann@example.net> is not known",
          "550 Not a valid mailbox",
          "550 Unknown local part ann in <ann@example.net>",
          "550 The e-mail address is no longer in use",
          "550 5.5.0 Requested action not taken: mailbox unavailable (S2017062302)."}) {
        CAPTURE(text);
        CHECK(proves(text));
    }
}

TEST_CASE("refusals that prove nothing") {
    for (const std::string text : {"550",
                                   "550 Rejected",
                                   "550 5.7.1 blocked using bl.example",
                                   "550 5.7.25 no PTR",
                                   "554 Your IP is listed",
                                   "552 5.2.2 mailbox full",
                                   "550 Mailbox is full",
                                   "550 5.1.1 Client host rejected: cannot find your hostname",
                                   "451 4.7.1 greylisted",
                                   "450 4.1.1 User unknown",
                                   "550 4.1.1 User unknown",
                                   "550 5.1.0 <postmaster@mx.example.org>: Sender address rejected: User unknown",
                                   "550 Sender verify failed",
                                   "550 5.1.1 <postmaster@mx.example.org> does not exist",
                                   "553 5.1.8 Domain of address does not exist",
                                   "554 5.7.1 Relay access denied",
                                   "554 5.7.1 Recipient address rejected: Access denied",
                                   "550 Invalid HELO name for this user",
                                   "550 5.2.1 The user is receiving mail at a rate that prevents delivery",
                                   "503 5.5.1 Need MAIL first",
                                   "501 Invalid address syntax",
                                   "530 5.7.0 Must issue a STARTTLS command first",
                                   "550 This address does not send an unsigned reverse path",
                                   "550 Requested action not taken: mailbox unavailable (spam policy)",
                                   "553 sorry, that domain isn't in my list of allowed rcpthosts"}) {
        CAPTURE(text);
        CHECK_FALSE(proves(text));
    }
}

TEST_CASE("a mailbox and a denial in one reply prove nothing if it is about something else") {
    for (const std::string text : {"550 Mailbox unavailable: we are on a block list",
                                   "550 5.1.1 Recipient address rejected: 203.0.113.5 found in x.example",
                                   "550 5.1.1 Refused for [2001:db8::5]",
                                   "550 5.1.1 See zen.spamhaus.org",
                                   "550 Reverse lookup does not exist",
                                   "550 Your address is not recognized",
                                   "550 5.1.1 MX record for MX.example.org. does not exist",
                                   "550 5.1.1 Mailbox overquota",
                                   "550 Mailbox unavailable: size limit exceeded",
                                   "550 Mailbox unavailable (graylisted)",
                                   "550 Mailbox unavailable, try again in 5 minutes",
                                   "550 5.4.4 Unroutable address",
                                   "550 Unroutable address: DNS lookup timed out",
                                   "550 5.3.0 Internal error: user database not found",
                                   "550 5.5.1 Invalid recipient",
                                   "550 Invalid command sequence for recipient",
                                   "550 Recipient checks are disabled on this server",
                                   "550 Invalid recipient for empty envelope from",
                                   "550 Recipient address not valid for NDRs",
                                   "550 Invalid or missing signature on recipient address",
                                   "550 5.1.1 postmaster@mx.example.org: unknown user",
                                   "550 <ann@example.net>: invalid",
                                   "550 That does not exist"}) {
        CAPTURE(text);
        CHECK_FALSE(proves(text));
    }
}

TEST_CASE("the words of the address count for nothing") {
    CHECK(proves("550 <spam@blocked.example>: no such user", "spam@blocked.example"));
    CHECK_FALSE(proves(R"(550 <"no such user"@example.net> rejected)", R"("no such user"@example.net)"));
}

TEST_CASE("the shape and size of a reply") {
    CHECK(reply_of("250-mx\n250-SIZE 10\n250 starttls").offers("STARTTLS"));
    CHECK_FALSE(reply_of("250 STARTTLS").offers("STARTTLS"));
    CHECK(reply_of("250").code() == 250);
    for (const auto* text : {"", "25 ok", "250ok", "600 x", "250-a\n550 b"})
        CHECK(reply_of(text).status == LinkStatus::malformed);
    CHECK(reply_of("250 " + std::string(max_reply_line_length, 'x')).status == LinkStatus::too_long);
    CHECK(reply_of(join(Strings(max_reply_lines + 1, "250-x"), "\n")).status == LinkStatus::too_long);
}
