#include "filters/sapcbv/wording.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/ip_address.h"

#include <algorithm>

namespace wcsap {
namespace {

/// Stands where the asked address stood.
constexpr std::string_view asked_mark = " \x01 ";

bool has_any(const std::string& words, Phrases phrases) {
    return std::any_of(phrases.begin(), phrases.end(), [&](std::string_view phrase) {
        return contains(words, std::string(" ").append(phrase).append(" "));
    });
}

} // namespace

bool is_one_of(std::string_view word, Phrases words) {
    return std::find(words.begin(), words.end(), word) != words.end();
}

Wording::Wording(std::string_view reply, const Mailbox& asked) {
    const auto text = lowercase(ireplace(ireplace(reply, asked.wire(), asked_mark), asked.text(), asked_mark));
    for (const auto chunk : tokens(text))
        if (!contains(chunk, "://"))
            for (const auto piece : tokens(chunk, ",;!?()[]<>\"=")) add(piece);
    // Domino's way to say "no such user" holds a word that otherwise means a block list.
    words_ = ireplace(words_, " not listed ", " not found ");
    for (const auto* place : {" this domain ", " this host "}) words_ = ireplace(words_, place, " ");
}

bool Wording::has(Phrases phrases) const { return has_any(words_, phrases); }

bool Wording::says(Phrases phrases) const { return has_any(gist(), phrases); }

bool Wording::names(std::string_view name) const {
    return std::any_of(names_.begin(), names_.end(), [&](const auto& named) { return iequals(named, name); });
}

void Wording::add(std::string_view piece) {
    auto name = piece.substr(0, piece.find_last_not_of(".:'") + 1);
    if (name.starts_with('\'')) name.remove_prefix(1);
    const auto address = IpAddress::parse(name);
    names_public_address_ = names_public_address_ || (address && address->is_public());
    const bool is_host = contains(name, ".") && is_letter(name.back()) && parse_domain(name);
    if (is_host || contains(name, "@")) names_.emplace_back(name);
    if (contains(name, "@")) return;
    for (const auto word : tokens(piece, ".:'/_-#"))
        // Of a host's name, only that it is a list's tells anything.
        if (!is_host || is_one_of(word, {"rbl", "dnsbl", "bl", "blacklist", "blocklist", "spamhaus", "spamcop"}))
            words_.append(word).append(" ");
}

std::string Wording::gist() const {
    std::string gist = " ";
    const auto words = ireplace(words_, " local part ", " localpart ");
    for (const auto word : tokens(words)) {
        if (is_one_of(word, {"user", "users", "username", "mailbox", "recipient", "recipients", "address", "addressee",
                             "account", "alias", "person", "localpart"})) {
            if (!gist.ends_with(" box ")) gist += "box ";
        } else if (word == trim(asked_mark)) {
            if (!gist.ends_with(" box ")) gist += "asked ";
        } else if (!is_one_of(word, {"a",           "an",   "the",   "is",    "was", "has",   "been",
                                     "e",           "mail", "email", "name",  "id",  "local", "virtual",
                                     "destination", "that", "you",   "tried", "to",  "reach"})) {
            gist.append(word).append(" ");
        }
    }
    return gist;
}

} // namespace wcsap
