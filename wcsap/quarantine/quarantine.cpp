#include "wcsap/quarantine/quarantine.h"

#include "wcsap/config/routes.h"
#include "wcsap/message/unicode.h"
#include "wcsap/net/delivery/failover.h"
#include "wcsap/net/system.h"
#include "wcsap/quarantine/held_index.h"
#include "wcsap/quarantine/spool_file.h"
#include "wcsap/scanners/bogofilter.h"

#include <algorithm>
#include <cerrno>
#include <span>
#include <unistd.h>

namespace wcsap {
namespace {

using Status = ActionResult::Status;
/// Positions among a message's recipients.
using Chosen = std::vector<std::size_t>;

constexpr std::size_t max_summary_length = 400;
constexpr std::array readable_states{HoldState::held, HoldState::junked};

Chosen choose(const HeldMessage& held, const Whose& whose, std::span<const HoldState> states) {
    Chosen chosen;
    for (std::size_t i = 0; i < held.recipients.size(); ++i)
        if (whose.includes(held.recipients[i].path.address) &&
            std::find(states.begin(), states.end(), held.recipients[i].state) != states.end())
            chosen.push_back(i);
    return chosen;
}

void complete(HeldMessage& held) {
    if (held.id.empty()) held.id = new_call_id();
    if (!is_message_id(held.id) || held.recipients.empty())
        throw QuarantineError("a held message needs an id of 16 hexadecimal digits, and a recipient");
    if (held.received == WallTime{}) held.received = wall_time();
    held.subject = valid_utf8(held.subject, max_summary_length);
    for (auto& recipient : held.recipients) {
        recipient.reason = valid_utf8(recipient.reason, max_summary_length);
        recipient.changed = std::max(recipient.changed, held.received);
    }
}

/// One action on one message, whose file is locked meanwhile.
class Change {
public:
    Change(HeldIndex& index, std::string_view id, const Whose& whose, std::span<const HoldState> from)
        : index_(index), id_(id) {
        if (is_message_id(id)) file_ = SpoolFile::open(index.path_of(id), SpoolFile::Access::change);
        if (file_) chosen_ = choose(file_->held(), whose, from);
        if (chosen_.empty()) result_ = {Status::not_found, "there is no such message"};
    }

    [[nodiscard]] const Chosen& chosen() const { return chosen_; }
    [[nodiscard]] const SpoolFile& file() const { return file_.value(); }

    /// Drops the other recipients, if there is one in this state.
    void prefer(HoldState state) {
        const auto differs = [&](std::size_t i) { return file().held().recipients[i].state != state; };
        if (!std::all_of(chosen_.begin(), chosen_.end(), differs)) std::erase_if(chosen_, differs);
    }

    void fail(Status status, std::string text) {
        result_.status = status;
        result_.text = std::move(text);
    }

    void move(const Chosen& recipients, HoldState state, WallTime now = wall_time()) {
        for (const auto i : recipients) {
            file_.value().set_state(i, state, now);
            result_.recipients.push_back(file().held().recipients[i].path.address);
        }
        if (!recipients.empty()) file_.value().save();
    }

    void teach(const Settings& settings, Lesson lesson) {
        if (result_.recipients.empty() || settings.gateway.bogofilter.empty() || file().held().lesson == lesson) return;
        try {
            Bogofilter(settings).train(file().bytes(), file().held().lesson, lesson);
            file_.value().set_lesson(lesson);
        } catch (const ScannerDown& fault) {
            result_.warnings.emplace_back(fault.what());
        }
    }

    /// Also after a failure, which may have come from an entry that is out of date.
    ActionResult finish() {
        try {
            if (is_message_id(id_) && FileStamp::of(index_.spool_folder())) index_.refresh({id_});
        } catch (const QuarantineError& fault) {
            result_.warnings.emplace_back(fault.what());
        }
        return result_;
    }

private:
    HeldIndex& index_;
    std::string id_;
    std::optional<SpoolFile> file_;
    Chosen chosen_;
    ActionResult result_;
};

/// One transaction. Recipients that the server has no room for in it stay in `waiting`.
void send_once(Change& change, ServerLink& link, Chosen& waiting) {
    const auto& held = change.file().held();
    const auto fail = [&](const SmtpReply& reply) {
        change.fail(reply.permanent() ? Status::refused : Status::deferred, link.explain(reply));
    };
    const auto wanted = std::exchange(waiting, {});
    if (const auto reply = link.begin(held.sender, &held.client, held.id); !reply.positive()) return fail(reply);
    Chosen taken;
    for (const auto i : wanted) {
        const auto reply = link.add(held.recipients[i].path);
        if (reply.positive())
            taken.push_back(i);
        else if (reply.code() == 452 && !taken.empty())
            waiting.push_back(i);
        else
            fail(reply);
    }
    if (taken.empty()) return;
    if (const auto reply = link.send(change.file().bytes()); !reply.positive()) return fail(reply);
    change.move(taken, HoldState::released);
}

} // namespace

bool Whose::includes(std::string_view address) const {
    if (recipient.empty()) return is_postmaster;
    const auto key = recipient_key(address);
    return key == recipient_key(recipient) || mailboxes.contains(key) ||
           (mailboxes.contains(base_key(address)) && !given_away.contains(key));
}

Quarantine::Quarantine(const Settings& settings)
    : settings_(settings), folder_(settings.general.data_folder + "/quarantine"), index_(HeldIndex::shared(folder_)) {}

HeldPage Quarantine::list(const HeldQuery& query) const { return index_->list(query); }

std::optional<OpenedMessage> Quarantine::open(std::string_view id, const Whose& whose) const {
    const auto file = is_message_id(id) ? SpoolFile::open(index_->path_of(id), SpoolFile::Access::read) : std::nullopt;
    if (!file) return std::nullopt;
    OpenedMessage opened{file->held(), file->bytes()};
    opened.held.recipients.clear();
    for (const auto i : choose(file->held(), whose, readable_states))
        opened.held.recipients.push_back(file->held().recipients[i]);
    if (opened.held.recipients.empty()) return std::nullopt;
    return opened;
}

bool Quarantine::has_file(std::string_view id) const {
    return is_message_id(id) && (access(index_->path_of(id).c_str(), F_OK) == 0 || errno != ENOENT);
}

ActionResult Quarantine::release(std::string_view id, const Whose& whose) const {
    Change change(*index_, id, whose, readable_states);
    if (change.chosen().empty()) return change.finish();
    // Whoever has junked it does not want it just because another does.
    change.prefer(whose.released_first);
    if (change.file().held().dangerous && !whose.is_postmaster) {
        change.fail(Status::forbidden, "this message may be dangerous, so only the postmaster can release it");
        return change.finish();
    }
    std::map<ServerList, Chosen> by_route;
    for (const auto i : change.chosen())
        by_route[servers_for(settings_.gateway, change.file().held().recipients[i].path.address)].push_back(i);
    for (auto& [servers, waiting] : by_route) {
        const auto link = link_for_own_mail(settings_, servers);
        while (!waiting.empty()) send_once(change, *link, waiting);
    }
    change.teach(settings_, Lesson::ham);
    return change.finish();
}

ActionResult Quarantine::junk(std::string_view id, const Whose& whose) const {
    Change change(*index_, id, whose, std::array{HoldState::held});
    change.move(change.chosen(), HoldState::junked);
    change.teach(settings_, Lesson::spam);
    return change.finish();
}

ActionResult Quarantine::recover(std::string_view id, const Whose& whose) const {
    Change change(*index_, id, whose, std::array{HoldState::junked});
    change.move(change.chosen(), HoldState::held);
    if (!change.chosen().empty() && change.file().held().lesson == Lesson::spam) change.teach(settings_, Lesson::none);
    return change.finish();
}

std::string Quarantine::hold(HeldMessage held, const MessageBytes& bytes) const {
    complete(held);
    make_synced_folder(index_->spool_folder());
    SpoolFile::create(index_->path_of(held.id), held, bytes, SpoolFile::Sync::now);
    try {
        if (const auto faults = index_->refresh({held.id}); !faults.empty()) throw QuarantineError(faults.front());
    } catch (const QuarantineError&) {
        // Mail that nobody can see is as good as lost, so the client must keep it.
        unlink(index_->path_of(held.id).c_str());
        throw;
    }
    return held.id;
}

void Quarantine::hold_many(std::size_t count,
                           const std::function<std::pair<HeldMessage, std::string>(std::size_t)>& make) const {
    make_synced_folder(index_->spool_folder());
    for (std::size_t i = 0; i < count; ++i) {
        auto [held, text] = make(i);
        complete(held);
        SpoolFile::create(index_->path_of(held.id), held, MessageBytes(std::move(text)), SpoolFile::Sync::later);
    }
    sync_file_system(folder_);
    index_->refresh_all();
}

void Quarantine::withdraw(std::string_view id) const {
    if (!is_message_id(id)) return;
    unlink(index_->path_of(id).c_str());
    index_->refresh({std::string(id)});
}

std::size_t Quarantine::expire(WallTime now) const {
    std::size_t changed = 0;
    const auto age = [&](HoldState from, HoldState to, Millis lifetime) {
        if (lifetime == 0ms) return;
        for (const auto& id : index_->unchanged_since(from, now - lifetime)) {
            Change change(*index_, id, Whose::everyone(), std::array{from});
            auto due = change.chosen();
            std::erase_if(due, [&](auto i) { return change.file().held().recipients[i].changed > now - lifetime; });
            change.move(due, to, now);
            changed += change.finish().recipients.empty() ? 0 : 1;
        }
    };
    age(HoldState::junked, HoldState::expired, settings_.gateway.junk_lifetime);
    age(HoldState::held, HoldState::junked, settings_.gateway.held_lifetime);
    return changed;
}

Strings Quarantine::reindex() const { return index_->refresh_all(); }

} // namespace wcsap
