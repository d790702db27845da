#include "wcsap/web/digest/letter.h"

#include "wcsap/core/format.h"
#include "wcsap/message/unicode.h"
#include "wcsap/server/http.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/web/crypto.h"
#include "wcsap/web/pages/wording.h"

namespace wcsap::web {
namespace {

/// RFC 2045 6.7, from LF line ends to CRLF.
std::string quoted_printable(std::string_view text) {
    constexpr std::size_t longest_line = 75;
    std::string encoded;
    std::size_t column = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const char c = text[i];
        if (c == '\n') {
            encoded += "\r\n";
            column = 0;
            continue;
        }
        const bool ends_line = i + 1 == text.size() || text[i + 1] == '\n';
        const bool is_literal = is_printable(c) && c != '=' && (c != ' ' || !ends_line);
        const auto piece = is_literal ? std::string(1, c) : format("={:02X}", static_cast<unsigned char>(c));
        if (column + piece.size() > longest_line) {
            encoded += "=\r\n";
            column = 0;
        }
        encoded += piece;
        column += piece.size();
    }
    return encoded;
}

/// An entry as both forms of the letter show it.
struct ShownEntry {
    std::string subject;
    Pairs facts;
    bool dangerous;
    std::string link;
};

Pairs facts_of(const DigestEntry& entry, const std::string& mailbox) {
    const auto author = inert_line(entry.author);
    const auto sender = inert_line(sender_text(entry.sender));
    Pairs facts{{"From", author.empty() ? sender : author}};
    // A name in From can be made to look like an address, so only the part that ends it counts.
    if (!author.empty() && !iequals(author, sender) && !lowercase(author).ends_with('<' + lowercase(sender) + '>'))
        facts.emplace_back("Sent as", sender);
    if (entry.recipients.size() != 1 || recipient_key(entry.recipients.front()) != mailbox)
        facts.emplace_back("To", inert_line(join(entry.recipients, ", ")));
    facts.emplace_back("Date", day_and_time(entry.received));
    if (const auto reason = inert_line(entry.reason); !reason.empty()) facts.emplace_back("Why", reason);
    return facts;
}

/// The words and links of one letter.
struct DigestContent {
    std::string title;
    std::string mailbox;
    std::vector<ShownEntry> entries{};
    std::string off_link{};
    std::string lifetime = lifetime_text(message_link_lifetime);
};

std::string as_plain_text(const DigestContent& content) {
    auto text = format("{} for {}.\n\nIf you want a message, open its link and press Release. Otherwise there is "
                       "nothing to do. Take care: a sender can be forged.\n",
                       content.title, content.mailbox);
    std::size_t number = 0;
    for (const auto& entry : content.entries) {
        text += format("\n{}. {}\n", ++number, entry.subject);
        for (const auto& [label, value] : entry.facts) text += format("{}: {}\n", label, value);
        if (entry.dangerous) text += "Dangerous: only the postmaster can release it.\n";
        text += entry.link + '\n';
    }
    return text + format("\nThe links work for {}, for anyone who has them, so do not forward this mail.\n\n"
                         "To get no more of these digests:\n{}\n",
                         content.lifetime, content.off_link);
}

std::string as_html(const DigestContent& content) {
    View::List entries;
    for (const auto& entry : content.entries) {
        View::List facts;
        for (const auto& [label, value] : entry.facts) facts.push_back({{"label", label}, {"value", value}});
        entries.push_back({{"subject", entry.subject},
                           {"facts", std::move(facts)},
                           {"dangerous", entry.dangerous},
                           {"link", entry.link}});
    }
    return render("digest_letter", {{"title", content.title},
                                    {"mailbox", content.mailbox},
                                    {"entries", std::move(entries)},
                                    {"lifetime", content.lifetime},
                                    {"off_link", content.off_link}});
}

} // namespace

std::string inert_line(std::string_view text) {
    constexpr std::size_t longest = 200;
    auto line = readable(text);
    // Line separators, and wide blanks with which the rest could be pushed to a line of its own.
    for (const char32_t blank : {0xa0, 0x2028, 0x2029, 0x202f, 0x205f, 0x2800, 0x3000, 0x3164})
        line = ireplace(line, to_utf8(blank), " ");
    for (char32_t blank = 0x2000; blank <= 0x200a; ++blank) line = ireplace(line, to_utf8(blank), " ");
    const auto words = tokens(line, " \t\n");
    line = join({words.begin(), words.end()}, " ");
    if (line.size() > longest) line = valid_utf8(line, longest) + "…";
    line = ireplace(line, "://", "[:]//");
    for (std::size_t dot = 3; (dot = line.find('.', dot)) != std::string::npos; ++dot)
        if (iequals(std::string_view(line).substr(dot - 3, 3), "www") && (dot == 3 || !is_alphanumeric(line[dot - 4])))
            line.replace(dot, 1, "[.]");
    return line;
}

Letter digest_letter(const Settings& settings, const LinkKey& key, const Digest& digest, WallTime now) {
    const auto link = [&](std::string_view path, const std::string& id, Millis lifetime) {
        return settings.web.url + url(path, {{"t", key.token_for({digest.mailbox, id, now + lifetime})}});
    };
    const auto count = tools::count_of(static_cast<std::int64_t>(digest.entries.size()), "message");
    DigestContent content{.title = format("{} {} held", count, digest.entries.size() == 1 ? "was" : "were"),
                          .mailbox = inert_line(digest.mailbox),
                          .off_link = link("/digest", "", choice_link_lifetime)};
    for (const auto& entry : digest.entries) {
        const auto subject = inert_line(entry.subject);
        content.entries.push_back({subject.empty() ? "(no subject)" : subject, facts_of(entry, digest.mailbox),
                                   entry.dangerous, link("/held", entry.id, message_link_lifetime)});
    }
    // Quoted-printable never holds "=_".
    const auto boundary = "=_" + random_token().substr(0, 16);
    const auto part = [&](std::string_view type, const std::string& text) {
        return format("\r\n--{}\r\nContent-Type: {}; charset=utf-8\r\nContent-Transfer-Encoding: quoted-printable\r\n"
                      "\r\n{}",
                      boundary, type, quoted_printable(text));
    };
    const auto subject = format("{} for you{}", content.title,
                                digest.parts == 1 ? "" : format(" (part {} of {})", digest.part, digest.parts));
    const auto from = own_address(settings, digest.mailbox);
    return {from, digest.mailbox,
            format("{0}Auto-Submitted: auto-generated\r\nX-Auto-Response-Suppress: All\r\nList-Unsubscribe: <{1}>\r\n"
                   "Content-Type: multipart/alternative; boundary=\"{2}\"\r\n{3}{4}\r\n--{2}--\r\n",
                   usual_headers(from, digest.mailbox, subject), content.off_link, boundary,
                   part("text/plain", as_plain_text(content)), part("text/html", as_html(content)))};
}

} // namespace wcsap::web
