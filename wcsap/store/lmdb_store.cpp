#include "wcsap/store/lmdb_store.h"

#include "wcsap/config/file.h"
#include "wcsap/config/ownership.h"
#include "wcsap/core/format.h"

#include <fcntl.h>
#include <lmdb.h>
#include <map>
#include <sys/file.h>
#include <sys/statvfs.h>
#include <unistd.h>

namespace wcsap {
namespace {

/// Where the eviction sweep stopped. It sorts before every caller's key.
const char* const sweep_key = "\x01sweep";
/// The rest is room for the pages that a write copies.
constexpr double crowded = 0.7;
constexpr std::size_t sweep_rows = 96;
constexpr int neighbours_checked = 3;

std::string stored_key(const std::string& key) {
    if (key.size() <= LmdbFile::max_key_size) return key;
    return format("{}#{:016x}", key.substr(0, LmdbFile::max_key_size - 17), stable_hash(key));
}

std::uint64_t inode_of(const std::string& path) { return FileStamp::of(path).value_or(FileStamp{}).inode; }

bool is_disk_full(const std::string& folder) {
    struct statvfs disk {};
    return statvfs(folder.c_str(), &disk) == 0 && disk.f_bavail == 0;
}

void remove_store(const std::string& folder) {
    for (const auto* name : {"/data.mdb", "/lock.mdb", ""}) remove((folder + name).c_str());
}

} // namespace

std::shared_ptr<LmdbStore> LmdbStore::shared(const std::string& state_folder, std::size_t max_size) {
    static std::mutex mutex;
    static std::map<std::string, std::weak_ptr<LmdbStore>> stores;
    const std::lock_guard lock(mutex);
    auto store = stores[state_folder].lock();
    if (!store) stores[state_folder] = store = std::make_shared<LmdbStore>(state_folder, max_size);
    return store;
}

LmdbStore::LmdbStore(const std::string& state_folder, std::size_t max_size, std::function<WallTime()> now)
    : folder_(state_folder + "/store-v1"), max_size_(max_size), now_(std::move(now)) {}

Stored LmdbStore::get(const std::string& key) {
    Stored stored;
    stored.available =
        transact(Transaction::Mode::read, [&](auto& transaction) { stored.value = read(transaction, key); });
    return stored;
}

bool LmdbStore::put(const std::vector<StoreEntry>& entries) {
    return transact(Transaction::Mode::write, [&](auto& transaction) {
        for (const auto& entry : entries) {
            make_room(transaction);
            write(transaction, entry);
        }
        transaction.commit();
    });
}

Stored LmdbStore::update(const std::string& key, const Updater& updater) {
    Stored stored;
    stored.available = transact(Transaction::Mode::write, [&](auto& transaction) {
        stored.value = read(transaction, key);
        auto change = updater(stored.value);
        if (!change) return;
        make_room(transaction);
        write(transaction, {key, std::move(change->value), change->lifetime});
        transaction.commit();
    });
    return stored;
}

bool LmdbStore::scan(std::string_view prefix, const Visitor& visitor) {
    // In batches, so that a slow visitor neither pins old pages nor meets a transaction of ours.
    constexpr std::size_t batch_size = 1000;
    for (std::string from(prefix);;) {
        std::vector<LmdbFile::Row> rows;
        const bool read = transact(Transaction::Mode::read, [&](auto& transaction) {
            rows.clear();
            for (auto row = transaction.seek(from); row && row->key.starts_with(prefix) && rows.size() < batch_size;
                 row = transaction.next())
                rows.push_back(std::move(*row));
        });
        if (!read || rows.empty()) return read;
        from = rows.back().key + '\0';
        const auto now = now_();
        for (auto& row : rows)
            if (row.expires > now && row.key != sweep_key)
                visitor({std::move(row.key), std::move(row.value), row.expires - now});
    }
}

bool LmdbStore::transact(Transaction::Mode mode, const std::function<void(Transaction&)>& work) {
    for (int attempt = 0; attempt < 3; ++attempt) {
        Opened opened;
        try {
            open_if_needed(opened);
            Transaction transaction(*opened.file, mode);
            work(transaction);
            return true;
        } catch (const LmdbError& error) {
            if (!recover(error, opened)) break;
        }
    }
    return false;
}

void LmdbStore::open_if_needed(Opened& opened) {
    const std::lock_guard lock(mutex_);
    if (opened_.file && SteadyClock::now() >= next_identity_check_) {
        // Another process, or the operator, may have moved the store away.
        if (inode_of(folder_) != opened_.inode || inode_of(folder_ + "/data.mdb") == 0) opened_ = {};
        next_identity_check_ = deadline_in(1s);
    }
    while (!opened_.file) {
        opened.inode = inode_of(folder_);
        if (opened.inode == 0) {
            if (!make_folders(folder_)) throw LmdbError(errno);
            opened.inode = inode_of(folder_);
        }
        // LMDB would fault on its new lock file, and leak a little at each try.
        const bool is_new = inode_of(folder_ + "/data.mdb") == 0;
        if (is_new && is_disk_full(folder_)) throw LmdbError(ENOSPC);
        auto file = std::make_shared<LmdbFile>(folder_, max_size_);
        if (is_new)
            for (const char* name : {"/data.mdb", "/lock.mdb"}) hand_to_folder_owner(folder_ + name);
        // If it was set aside meanwhile, we may hold the lock file of one store and the data of another.
        if (inode_of(folder_) == opened.inode) opened_ = {std::move(file), opened.inode};
        next_identity_check_ = deadline_in(1s);
    }
    opened = opened_;
}

bool LmdbStore::recover(const LmdbError& error, const Opened& opened) {
    const std::lock_guard lock(mutex_);
    if (error.code == ENOENT && inode_of(folder_) != opened.inode) return true;
    if (error.code == MDB_MAP_RESIZED) {
        warnings_.add(
            format("the store {} has outgrown the StateMaxSize that this process began with; restart it", folder_));
        return false;
    }
    // LMDB marks each reader by a lock on the byte whose offset is its process id.
    if (error.code == EAGAIN) {
        warnings_.add(
            format("the store {} cannot be used: a process in another container has it open under the same "
                   "process id; give each container a StateDir of its own, or let them share one PID namespace",
                   folder_));
        return false;
    }
    // A full disk faults a mapped file as damage does.
    if (!error.is_damage() || is_disk_full(folder_)) {
        warnings_.add(
            format("the store {} cannot be used: {}", folder_, error.is_damage() ? "the disk is full" : error.what()));
        return false;
    }
    if (opened_.inode == opened.inode) opened_ = {};
    const auto aside = folder_ + ".damaged";
    const FileDescriptor parent(open(folder_of(folder_).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (parent) flock(parent.get(), LOCK_EX);
    if (inode_of(folder_) != opened.inode) return true;
    remove_store(aside);
    const bool moved = rename(folder_.c_str(), aside.c_str()) == 0;
    warnings_.add(format("the store {} is damaged ({}); {}", folder_, error.what(),
                         moved ? "it was set aside as " + aside : "it cannot be set aside: " + error_text(errno)));
    return moved;
}

std::optional<std::string> LmdbStore::read(Transaction& transaction, const std::string& key) const {
    const auto wanted = stored_key(key);
    auto row = transaction.seek(wanted);
    if (!row || row->key != wanted || row->expires <= now_()) return std::nullopt;
    return std::move(row->value);
}

void LmdbStore::write(Transaction& transaction, const StoreEntry& entry) const {
    const auto key = stored_key(entry.key);
    const auto now = now_();
    // Each write clears out expired neighbours, whose page it copies anyway.
    Strings expired;
    auto row = transaction.seek(key);
    for (int i = 0; row && i < neighbours_checked; ++i, row = transaction.next())
        if (row->expires <= now) expired.push_back(row->key);
    for (const auto& old : expired) transaction.erase(old);
    if (entry.lifetime <= 0ms || entry.value.size() > LmdbFile::max_value_size)
        transaction.erase(key);
    else
        transaction.put({key, entry.value, now + entry.lifetime});
}

/// Of the next rows in a sweep that goes round the store, drops the expired; if those are few, the third nearest
/// expiry.
void LmdbStore::make_room(Transaction& transaction) const {
    if (transaction.fullness() < crowded) return;
    std::vector<std::pair<WallTime, std::string>> rows;
    auto row = transaction.seek(read(transaction, sweep_key).value_or(""));
    for (; row && rows.size() < sweep_rows; row = transaction.next())
        rows.emplace_back(row->expires, std::move(row->key));
    std::sort(rows.begin(), rows.end());
    const auto now = now_();
    for (std::size_t i = 0; i < rows.size() && (rows[i].first <= now || 3 * i < rows.size()); ++i)
        transaction.erase(rows[i].second);
    write(transaction, {sweep_key, row ? row->key : "", 365 * 24h});
}

} // namespace wcsap
