#include "wcsap/web/digest/round.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/message/mime_message.h"
#include "wcsap/net/system.h"
#include "wcsap/web/config_files.h"
#include "wcsap/web/digest/choices.h"
#include "wcsap/web/digest/ledger.h"
#include "wcsap/web/digest/letter.h"
#include "wcsap/web/digest/news.h"

#include <algorithm>
#include <span>

namespace wcsap::web {
namespace {

/// Keeps the HTML under the 100 KB or so at which some mail programs cut a message off.
constexpr std::size_t entries_in_letter = 75;
/// So that the first round does not mail months of old spam.
constexpr Millis first_look_back = 14 * 24h;
/// A server that is down would make each of a domain's recipients wait in turn.
constexpr int most_silences = 3;

class DigestRound {
public:
    DigestRound(const Engine& engine, const DigestOrder& order, const DigestObserver& observer)
        : engine_(engine), order_(order), observer_(observer), quarantine_(engine.settings()),
          ledger_(data_folder(), wall_time() - first_look_back), owners_(Accounts(data_folder())) {}

    void run() {
        if (const auto& mailbox = ledger_.interrupted(); !mailbox.empty())
            observer_.result({mailbox, Status::unknown, 0, "the last run ended while it was sending"});
        const auto turned_off = DigestChoices(data_folder()).turned_off();
        for (const auto& warning : quarantine_.reindex()) observer_.warn(warning);
        const auto held = quarantine_.list({.whose = Whose::everyone(), .limit = SIZE_MAX}).rows;
        if (!order_.dry_run) forget_all_but(held);
        for (const auto& [mailbox, rows] : news_among(held)) {
            if (turned_off.contains(mailbox))
                observer_.result({mailbox, Status::turned_off, rows.size()});
            else if (order_.dry_run)
                observer_.result({mailbox, Status::due, rows.size()});
            else
                tell(mailbox, rows);
        }
    }

private:
    using Status = DigestResult::Status;

    [[nodiscard]] const std::string& data_folder() const { return engine_.settings().general.data_folder; }

    /// Junk is remembered too, since it can be recovered, and so is a file that cannot be read just now.
    void forget_all_but(const std::vector<HeldRow>& held) {
        std::set<std::string_view> ids;
        for (const auto& row : held) ids.insert(row.id);
        ledger_.tidy([&](const std::string& id) { return !ids.contains(id) && !quarantine_.has_file(id); });
    }

    [[nodiscard]] DigestNews news_among(const std::vector<HeldRow>& held) const {
        const DigestReaders readers(engine_, owners_);
        if (order_.again_for.empty())
            return gather_news(held, readers, [&](const std::string& mailbox, const HeldRow& row) {
                return row.received < ledger_.since() || ledger_.has_told(mailbox, row.id);
            });
        const auto chosen = readers.of(order_.again_for);
        if (chosen.empty())
            throw BadValue(format("{} has no account and is not in RecipientList", excerpt(order_.again_for)));
        auto news = gather_news(held, readers, [](const std::string&, const HeldRow&) { return false; });
        std::erase_if(news,
                      [&](const auto& item) { return std::count(chosen.begin(), chosen.end(), item.first) == 0; });
        return news;
    }

    /// Nothing if it has been dealt with meanwhile, or cannot be read. Then it stays new.
    [[nodiscard]] std::optional<DigestEntry> entry_for(const HeldRow& row) const try {
        const auto opened = quarantine_.open(row.id, Whose::only(row.recipients.front()));
        if (!opened || opened->held.recipients.front().state != HoldState::held) return std::nullopt;
        // The row's own reason may be that of another recipient.
        return DigestEntry{.id = row.id,
                           .received = row.received,
                           .subject = row.subject,
                           .author = MimeMessage(opened->bytes, {.depth = 1, .parts = 1}).header("From").value_or(""),
                           .sender = row.sender,
                           .recipients = row.recipients,
                           .reason = without_folders(engine_, opened->held.recipients.front().reason),
                           .dangerous = opened->held.dangerous};
    } catch (const QuarantineError& fault) {
        observer_.warn(fault.what());
        return std::nullopt;
    }

    void tell(const std::string& mailbox, std::span<const HeldRow> rows) {
        const auto parts = (rows.size() + entries_in_letter - 1) / entries_in_letter;
        auto& silences = silences_[Mailbox::parse_loosely(mailbox).domain];
        for (std::size_t part = 1; part <= parts; ++part) {
            if (silences >= most_silences)
                return observer_.result({mailbox, Status::deferred, rows.size(), "the mail server does not answer"});
            Digest digest{mailbox, {}, part, parts};
            for (const auto& row : rows.first(std::min(rows.size(), entries_in_letter)))
                if (auto entry = entry_for(row)) digest.entries.push_back(std::move(*entry));
            rows = rows.subspan(std::min(rows.size(), entries_in_letter));
            if (digest.entries.empty()) continue;
            const auto sent = post(digest);
            silences = sent.code() == 0 ? silences + 1 : 0;
            const auto status = sent.positive()    ? Status::sent
                                : sent.in_doubt    ? Status::unknown
                                : sent.permanent() ? Status::refused
                                                   : Status::deferred;
            observer_.result({mailbox, status, digest.entries.size(), sent.explanation});
        }
    }

    SendResult post(const Digest& digest) {
        using Outcome = DigestLedger::Outcome;
        if (!key_) key_ = LinkKey::find_or_make(data_folder());
        Strings ids;
        for (const auto& entry : digest.entries) ids.push_back(entry.id);
        bool begun = false;
        auto sent = send_letter(engine_.settings(), digest_letter(engine_.settings(), *key_, digest, wall_time()), [&] {
            ledger_.begin(digest.mailbox, ids);
            begun = true;
        });
        if (begun)
            ledger_.end(sent.positive() ? Outcome::taken : sent.in_doubt ? Outcome::unknown : Outcome::not_taken);
        return sent;
    }

    const Engine& engine_;
    const DigestOrder& order_;
    const DigestObserver& observer_;
    Quarantine quarantine_;
    DigestLedger ledger_;
    Owners owners_;
    std::optional<LinkKey> key_;
    /// For each domain, how many letters in a row have got no reply.
    std::map<std::string, int> silences_;
};

} // namespace

void send_digests(const Engine& engine, const DigestOrder& order, const DigestObserver& observer) {
    DigestRound(engine, order, observer).run();
}

} // namespace wcsap::web
