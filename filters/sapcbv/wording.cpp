#include "filters/sapcbv/wording.h"

#include "filters/sapcbv/plain_words.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/ip_address.h"

#include <algorithm>
#include <map>
#include <utility>

namespace wcsap {
namespace {

/// Stand where the asked address and the null sender stood.
constexpr std::string_view asked_mark = "\x01";
constexpr std::string_view null_sender_mark = "\x02";
constexpr std::string_view clause_marks = ",;!?()[]<>\"=";

class Vocabulary {
public:
    /// Built at the first refusal, so that other calls do not pay for it.
    static const Vocabulary& get() {
        static const Vocabulary vocabulary;
        return vocabulary;
    }

    [[nodiscard]] Meaning meaning_of(const std::string& words) const {
        if (const auto found = whole_.find(words); found != whole_.end()) return found->second;
        const auto last_word = words.rfind(' ') + 1;
        for (auto size = std::min(words.size(), longest_stem_); size > last_word; --size)
            if (const auto found = stems_.find(std::string_view(words).substr(0, size)); found != stems_.end())
                return found->second;
        return Meaning::unknown;
    }
    [[nodiscard]] std::size_t most_words() const { return most_words_; }

private:
    Vocabulary() {
        for (const auto& list : refusal_phrases()) {
            for (const auto phrase : tokens(list.phrases, ",")) {
                const auto words = plain_words(phrase);
                most_words_ = std::max(most_words_, words.size());
                if (phrase.ends_with('*')) longest_stem_ = std::max(longest_stem_, phrase.size());
                (phrase.ends_with('*') ? stems_ : whole_).emplace(join(words, " "), list.meaning);
            }
        }
    }

    std::map<std::string, Meaning, std::less<>> whole_;
    std::map<std::string, Meaning, std::less<>> stems_;
    std::size_t most_words_ = 0;
    std::size_t longest_stem_ = 0;
};

/// We cannot know our own address from behind a NAT, so any public one may be it.
bool holds_public_address(std::string_view text) {
    const auto is_public = [](std::string_view part) {
        const auto address = IpAddress::parse(istarts_with(part, "ipv6:") ? part.substr(5) : part);
        return address && address->is_public();
    };
    return std::ranges::any_of(tokens(text, "/?&=#"), is_public) ||
           std::ranges::any_of(tokens(text, "/?&=#:"), is_public);
}

bool holds_word(std::string_view name, Meaning meaning) {
    return std::ranges::any_of(plain_words(name),
                               [&](const auto& word) { return Vocabulary::get().meaning_of(word) == meaning; });
}

bool is_dotted_name(std::string_view text) {
    if (!contains(text, ".") || contains(text, "..") || !is_letter(text.back())) return false;
    return std::ranges::count(text, '.') > 1 || (is_ascii(text) && parse_domain(text));
}

/// A front server quotes the one behind it as "host NAME[ADDRESS] said:". That host is not ours.
std::string without_quoted_host(std::string_view line) {
    const auto end = line.find("] said:");
    const auto start = line.rfind("host ", end);
    if (end == std::string_view::npos || start == std::string_view::npos || line.find(' ', start + 5) < end)
        return std::string(line);
    return std::string(line.substr(0, start)).append(line.substr(end + 1));
}

/// Cuts a reply into single words, and names whose meaning is plain from their form.
class WordCutter {
public:
    explicit WordCutter(const Parties& parties) : parties_(parties) {}

    void add_line(std::string_view line) {
        auto text = without_quoted_host(line.substr(std::min<std::size_t>(4, line.size())));
        const auto mark = [&](std::string_view what, std::string_view with) {
            text = ireplace(text, what, "(" + std::string(with) + ")");
        };
        mark(parties_.asked.wire(), asked_mark);
        mark(parties_.asked.text(), asked_mark);
        mark("<>", null_sender_mark);
        for (const auto chunk : tokens(text)) add_chunk(chunk);
        ++line_;
        runs_on_ = false;
    }

    std::vector<Term> take() { return std::move(words_); }

private:
    void add_chunk(std::string_view chunk) {
        if (contains(chunk, "://"))
            return add_name(meaning_of_place(chunk.substr(0, chunk.find_last_not_of(".)>]") + 1)));
        while (!chunk.empty()) {
            const auto end = std::min(chunk.find_first_of(clause_marks), chunk.size());
            add_piece(chunk.substr(0, end));
            if (end < chunk.size()) runs_on_ = false;
            chunk.remove_prefix(std::min(end + 1, chunk.size()));
        }
    }

    void add_piece(std::string_view piece) {
        auto name = piece.substr(0, piece.find_last_not_of(".:'-") + 1);
        if (name.starts_with('\'')) name.remove_prefix(1);
        if (name == asked_mark) return add_name(Meaning::asked);
        if (name == null_sender_mark) return add_name(Meaning::probe_sender);
        if (contains(name, "@"))
            return add_name(iequals(name, parties_.probe_sender.wire()) ? Meaning::probe_sender : Meaning::filler);
        if (holds_public_address(name) || is_dotted_name(name)) return add_name(meaning_of_place(name));
        if (iequals(name, parties_.asked.local) && Vocabulary::get().meaning_of(lowercase(name)) == Meaning::unknown)
            return add_name(Meaning::asked);
        for (auto& word : plain_words(name)) {
            const bool is_code = std::ranges::any_of(word, is_digit) && !word.starts_with("ipv");
            if (!is_code) words_.push_back({.text = std::move(word), .line = line_, .runs_on = runs_on_});
            runs_on_ = !is_code;
        }
        if (!piece.ends_with(name) || name.empty()) runs_on_ = false;
    }

    [[nodiscard]] Meaning meaning_of_place(std::string_view name) const {
        if (holds_word(name, Meaning::list_name)) return Meaning::complaint;
        if (holds_public_address(name) || iequals(name, parties_.own_name)) return Meaning::client;
        // As in Exchange's RESOLVER.ADR.RecipientNotFound.
        return holds_word(name, Meaning::no_mailbox) ? Meaning::no_mailbox : Meaning::neutral;
    }

    void add_name(Meaning meaning) {
        words_.push_back({.meaning = meaning, .line = line_});
        runs_on_ = false;
    }

    const Parties& parties_;
    std::vector<Term> words_;
    std::size_t line_ = 0;
    bool runs_on_ = false;
};

/// Takes the longest phrase that the words begin with, or else one word.
Term take_term(std::span<const Term>& words) {
    const auto& vocabulary = Vocabulary::get();
    auto term = words.front();
    std::size_t taken = 1;
    std::string text;
    for (std::size_t i = 0; i < std::min(words.size(), vocabulary.most_words()) && !words[i].text.empty(); ++i) {
        text.append(i == 0 ? "" : " ").append(words[i].text);
        if (const auto meaning = vocabulary.meaning_of(text); meaning != Meaning::unknown) {
            term.meaning = meaning;
            term.text = text;
            taken = i + 1;
        }
    }
    words = words.subspan(taken);
    return term;
}

/// "Blocked" is said of closed accounts and of unwanted callers alike.
void settle_who_is_barred(std::vector<Term>& terms) {
    const bool for_disuse = std::ranges::find(terms, Meaning::disuse, &Term::meaning) != terms.end();
    bool of_account = false;
    for (auto& term : terms) {
        if (term.meaning == Meaning::barred)
            term.meaning = for_disuse || of_account ? Meaning::closed : Meaning::complaint;
        const bool same_subject =
            term.meaning == Meaning::filler || term.meaning == Meaning::mailbox || term.meaning == Meaning::asked;
        of_account = term.meaning == Meaning::account || (of_account && same_subject);
        if (term.meaning == Meaning::account) term.meaning = Meaning::mailbox;
    }
}

} // namespace

std::vector<Term> read_wording(const SmtpReply& reply, const Parties& parties) {
    WordCutter cutter(parties);
    for (const auto& line : reply.lines) cutter.add_line(line);
    const auto words = cutter.take();
    std::vector<Term> terms;
    for (std::span rest(words); !rest.empty();) terms.push_back(take_term(rest));
    settle_who_is_barred(terms);
    return terms;
}

} // namespace wcsap
