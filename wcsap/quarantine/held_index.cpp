#include "wcsap/quarantine/held_index.h"

#include "wcsap/config/ownership.h"
#include "wcsap/core/format.h"
#include "wcsap/message/unicode.h"
#include "wcsap/net/system.h"
#include "wcsap/quarantine/index_database.h"
#include "wcsap/quarantine/spool_file.h"

#include <fcntl.h>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <set>
#include <span>
#include <sys/file.h>
#include <unistd.h>

namespace wcsap {
namespace {

using Row = IndexDatabase::Row;
using Stamps = std::map<std::string, std::int64_t>;

constexpr std::int64_t index_version = 1;
constexpr std::size_t batch_size = 2000;
constexpr std::size_t sort_key_length = 40;

// A message has an entry for each recipient, and one for each state under the empty owner, which is the postmaster.
// So every page is a stretch of one index, and its total is one row of `totals`.
constexpr const char* schema = R"(
    CREATE TABLE files (id TEXT PRIMARY KEY, stamp INTEGER) WITHOUT ROWID;
    CREATE TABLE entries (id TEXT, owner TEXT, state INTEGER, received INTEGER, changed INTEGER, sender TEXT,
        recipients TEXT, subject TEXT, client TEXT, test TEXT, reason TEXT, size INTEGER, dangerous INTEGER,
        subject_key TEXT, sender_key TEXT, recipient_key TEXT, words TEXT);
    CREATE INDEX by_id ON entries (id);
    CREATE INDEX by_date ON entries (owner, state, received, id);
    CREATE INDEX by_subject ON entries (owner, state, subject_key, received, id);
    CREATE INDEX by_sender ON entries (owner, state, sender_key, received, id);
    CREATE INDEX by_recipient ON entries (owner, state, recipient_key, received, id);
    CREATE TABLE totals (owner TEXT, state INTEGER, total INTEGER, PRIMARY KEY (owner, state)) WITHOUT ROWID;
    CREATE TRIGGER added AFTER INSERT ON entries BEGIN
        INSERT INTO totals VALUES (new.owner, new.state, 1) ON CONFLICT DO UPDATE SET total = total + 1; END;
    CREATE TRIGGER removed AFTER DELETE ON entries BEGIN
        UPDATE totals SET total = total - 1 WHERE owner = old.owner AND state = old.state; END;
)";

std::int64_t number_of(WallTime time) { return time.time_since_epoch().count(); }
std::int64_t number_of(HoldState state) { return static_cast<std::int64_t>(state); }

void add_entry(IndexDatabase& database, const HeldMessage& held, const std::string& owner,
               const std::vector<const HeldRecipient*>& recipients) {
    const auto& first = *recipients.front();
    Strings addresses;
    auto changed = first.changed;
    for (const auto* recipient : recipients) {
        addresses.push_back(recipient->path.address);
        changed = std::min(changed, recipient->changed);
    }
    const auto key = [](std::string_view text) { return valid_utf8(fold_case(trim(text)), sort_key_length); };
    const auto all = join(addresses, "\n");
    const auto client = held.client.address.text();
    const auto words = join(
        {held.id, held.subject, held.sender.address, all, client, held.client.name, first.test, first.reason}, "\n");
    database.run("INSERT INTO entries VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)",
                 {held.id, owner, number_of(first.state), number_of(held.received), number_of(changed),
                  held.sender.address, all, held.subject, client, first.test, first.reason,
                  static_cast<std::int64_t>(held.size), std::int64_t{held.dangerous ? 1 : 0}, key(held.subject),
                  key(held.sender.address), key(first.path.address), fold_case(words)});
}

void add_entries(IndexDatabase& database, const HeldMessage& held) {
    std::map<std::pair<std::string, HoldState>, std::vector<const HeldRecipient*>> groups;
    for (const auto& recipient : held.recipients) {
        if (recipient.state != HoldState::held && recipient.state != HoldState::junked) continue;
        for (const auto& owner : std::set<std::string>{"", recipient_key(recipient.path.address)})
            groups[{owner, recipient.state}].push_back(&recipient);
    }
    for (const auto& [group, recipients] : groups) add_entry(database, held, group.first, recipients);
}

void read_files(IndexDatabase& database, const HeldIndex& index, std::span<const std::string> ids, Strings& warnings) {
    for (const auto& id : ids) {
        database.run("DELETE FROM entries WHERE id = ?", {id});
        database.run("DELETE FROM files WHERE id = ?", {id});
        // The stamp comes first: if the file changes in between, it is read once more and not once too few.
        const auto stamp = FileStamp::of(index.path_of(id));
        std::optional<SpoolFile> file;
        try {
            file = SpoolFile::open(index.path_of(id), SpoolFile::Access::read);
        } catch (const QuarantineError& fault) {
            warnings.emplace_back(fault.what());
        }
        if (!file || !stamp) continue;
        database.run("INSERT INTO files VALUES (?,?)", {id, stamp->changed_ns});
        add_entries(database, file->held());
    }
}

/// The messages on disk. Drafts that a killed process left behind are deleted on the way.
Stamps scan(const std::string& folder) {
    Stamps stamps;
    const std::chrono::nanoseconds stale = (wall_time() - 1h).time_since_epoch();
    std::error_code fault;
    for (std::filesystem::directory_iterator file(folder, fault), end; !fault && file != end; file.increment(fault)) {
        const auto name = file->path().filename().string();
        const auto stamp = FileStamp::of(file->path());
        if (stamp && is_message_id(name)) stamps[name] = stamp->changed_ns;
        if (stamp && name.ends_with(draft_suffix) && stamp->changed_ns < stale.count()) unlink(file->path().c_str());
    }
    if (fault) throw QuarantineError(format("cannot list {}: {}", folder, fault.message()));
    return stamps;
}

HeldRow row_of(const Row& row) {
    const auto recipients = row.text(3);
    const auto addresses = split(recipients, '\n');
    return {.id = row.text(0),
            .received = WallTime(Millis(row.number(1))),
            .sender = row.text(2),
            .recipients = Strings(addresses.begin(), addresses.end()),
            .subject = row.text(4),
            .client = row.text(5),
            .test = row.text(6),
            .reason = row.text(7),
            .size = static_cast<std::uint64_t>(row.number(8)),
            .dangerous = row.number(9) != 0};
}

std::string order_of(const HeldQuery& query) {
    constexpr std::array<std::string_view, 4> keys{"", "subject_key", "sender_key", "recipient_key"};
    const auto key = keys.at(static_cast<std::size_t>(query.order));
    const auto* direction = query.descending ? "DESC" : "ASC";
    return (key.empty() ? "" : format("{} {}, ", key, direction)) + format("received {0}, id {0}", direction);
}

/// The owners with mail in that state whom a recipient's query covers.
Strings owners_for(IndexDatabase& database, const HeldQuery& query) {
    const auto& whose = query.whose;
    if (whose.mailboxes.empty()) return {recipient_key(whose.recipient)};
    std::set<std::string> owners;
    const auto add_between = [&](const std::string& first, const std::string& last) {
        database.run("SELECT owner FROM totals WHERE owner BETWEEN ? AND ? AND state = ? AND total > 0",
                     {first, last, number_of(query.state)}, [&](const Row& row) {
                         if (whose.includes(row.text(0))) owners.insert(row.text(0));
                     });
    };
    for (const auto& mailbox : whose.mailboxes) {
        add_between(mailbox, mailbox);
        // A comma follows the plus sign in ASCII. An extension may make the address need quotes.
        auto local = mailbox.substr(0, mailbox.rfind('@'));
        if (local.starts_with('"')) local = local.substr(1, local.size() - 2);
        for (const auto& start : {local, '"' + local}) add_between(start + '+', start + ',');
    }
    return owners.empty() ? Strings{recipient_key(whose.recipient)} : Strings(owners.begin(), owners.end());
}

std::int64_t clamped(std::size_t count) { return static_cast<std::int64_t>(std::min<std::size_t>(count, INT64_MAX)); }

} // namespace

std::shared_ptr<HeldIndex> HeldIndex::shared(const std::string& folder) {
    static std::mutex mutex;
    static std::shared_ptr<HeldIndex> last;
    const std::lock_guard lock(mutex);
    if (!last || last->folder_ != folder) last = std::make_shared<HeldIndex>(folder);
    return last;
}

HeldIndex::HeldIndex(std::string folder) : folder_(std::move(folder)), path_(folder_ + "/index.sqlite") {}

HeldIndex::~HeldIndex() = default;

void HeldIndex::use(const std::function<void(IndexDatabase&)>& work) {
    const std::lock_guard lock(mutex_);
    if (const auto stamp = FileStamp::of(path_); !stamp || stamp->inode != inode_) database_.reset();
    try {
        if (!database_) open();
        return work(*database_);
    } catch (const IndexDatabase::Damaged&) {
        discard();
    }
    open();
    work(*database_);
}

void HeldIndex::discard() {
    database_.reset();
    // Another process may have replaced it already.
    if (const auto stamp = FileStamp::of(path_); stamp && stamp->inode == inode_) unlink(path_.c_str());
}

void HeldIndex::open() {
    const FileDescriptor folder(::open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (!folder || flock(folder.get(), LOCK_EX) != 0) throw_file_error("lock", folder_);
    if (!FileStamp::of(path_)) {
        for (const char* suffix : {"-wal", "-shm"}) unlink((path_ + suffix).c_str());
        // SQLite would make it writable for its owner alone.
        if (!FileDescriptor(::open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0660)))
            throw_file_error("make", path_);
        hand_to_folder_owner(path_);
    }
    inode_ = FileStamp::of(path_).value_or(FileStamp{}).inode;
    auto database = std::make_unique<IndexDatabase>(path_);
    // A power cut may cost the last changes, which refresh_all() finds again.
    database->run_script("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 8388608;"
                         "PRAGMA temp_store = MEMORY");
    if (database->number("PRAGMA user_version") != index_version) {
        database->transact([&] {
            database->run_script(schema + format("PRAGMA user_version = {}", index_version));
            Strings ids;
            for (const auto& file : scan(spool_folder())) ids.push_back(file.first);
            Strings repeated_by_refresh_all;
            read_files(*database, *this, ids, repeated_by_refresh_all);
        });
    }
    database_ = std::move(database);
}

HeldPage HeldIndex::list(const HeldQuery& query) {
    HeldPage page;
    if ((recipient_key(query.whose.recipient).empty() && !query.whose.is_postmaster) || !FileStamp::of(spool_folder()))
        return page;
    const auto search = fold_case(trim(query.search));
    const auto state = number_of(query.state);
    use([&](IndexDatabase& database) {
        const auto owners = owners_for(database, query);
        const bool several = owners.size() > 1;
        const auto owner =
            several ? nlohmann::json(owners).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) : owners[0];
        // A message for several of them is one row. SQLite takes the other columns from the entry that min() picks.
        const char* matching =
            several
                ? "FROM (SELECT id, received, sender, group_concat(recipients, char(10)) AS recipients, subject, "
                  "client, test, reason, size, dangerous, subject_key, sender_key, min(recipient_key) AS recipient_key "
                  "FROM entries WHERE owner IN (SELECT value FROM json_each(?)) AND state = ? GROUP BY id "
                  "HAVING sum(instr(words, ?)) > 0)"
                : "FROM entries WHERE owner = ? AND state = ? AND instr(words, ?) > 0";
        page.rows.clear();
        database.run(
            format("SELECT id, received, sender, recipients, subject, client, test, reason, size, dangerous {} "
                   "ORDER BY {} LIMIT ? OFFSET ?",
                   matching, order_of(query)),
            {owner, state, search, clamped(query.limit), clamped(query.offset)},
            [&](const Row& row) { page.rows.push_back(row_of(row)); });
        page.total = search.empty() && !several
                         ? database.number("SELECT total FROM totals WHERE owner = ? AND state = ?", {owner, state})
                         : database.number(format("SELECT count(*) {}", matching), {owner, state, search});
    });
    return page;
}

Strings HeldIndex::unchanged_since(HoldState state, WallTime time) {
    Strings ids;
    if (!FileStamp::of(spool_folder())) return ids;
    use([&](IndexDatabase& database) {
        database.run("SELECT id FROM entries WHERE owner = '' AND state = ?1 AND received <= ?2 AND changed <= ?2",
                     {number_of(state), number_of(time)}, [&](const Row& row) { ids.push_back(row.text(0)); });
    });
    return ids;
}

Strings HeldIndex::refresh(const Strings& ids) {
    Strings warnings;
    for (std::size_t done = 0; done < ids.size(); done += batch_size) {
        const auto batch = std::span(ids).subspan(done, std::min(batch_size, ids.size() - done));
        use([&](IndexDatabase& database) { database.transact([&] { read_files(database, *this, batch, warnings); }); });
    }
    return warnings;
}

Strings HeldIndex::refresh_all() {
    if (!FileStamp::of(spool_folder())) return {};
    Stamps known;
    use([&](IndexDatabase& database) {
        known.clear();
        database.run("SELECT id, stamp FROM files", {}, [&](const Row& row) { known[row.text(0)] = row.number(1); });
    });
    Strings differing;
    for (const auto& [id, stamp] : scan(spool_folder()))
        if (const auto entry = known.extract(id); !entry || entry.mapped() != stamp) differing.push_back(id);
    for (const auto& gone : known) differing.push_back(gone.first);
    return refresh(differing);
}

} // namespace wcsap
