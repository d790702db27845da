#include "wcsap/store/lmdb_file.h"

#include "wcsap/core/text.h"
#include "wcsap/store/fault_guard.h"

#include <cstring>
#include <lmdb.h>

namespace wcsap {
namespace {

constexpr MDB_dbi free_list = 0;
constexpr MDB_dbi main_table = 1;
constexpr unsigned most_readers = 1022;

/// Format 1 of a row's data: this header, in the machine's byte order, then the value.
struct RowHeader {
    std::int64_t expires_ms;
    std::uint64_t checksum;
};

std::uint64_t checksum_of(const LmdbFile::Row& row) {
    return stable_hash(row.value, stable_hash(row.key)) ^
           static_cast<std::uint64_t>(row.expires.time_since_epoch().count());
}

template <class Call> int guarded(Call call) {
    return run_guarded([](void* argument) -> int { return (*static_cast<Call*>(argument))(); }, &call, MDB_CORRUPTED);
}

/// False for "not found".
template <class Call> bool checked(Call call) {
    const int code = guarded(call);
    if (code != MDB_SUCCESS && code != MDB_NOTFOUND) throw LmdbError(code);
    return code == MDB_SUCCESS;
}

int begin(MDB_env* environment, unsigned flags, MDB_txn*& transaction) {
    // Readers that were killed hold slots, and keep old pages from being used again.
    if (flags != MDB_RDONLY) mdb_reader_check(environment, nullptr);
    const int code = mdb_txn_begin(environment, nullptr, flags, &transaction);
    if (code != MDB_READERS_FULL || mdb_reader_check(environment, nullptr) != MDB_SUCCESS) return code;
    return mdb_txn_begin(environment, nullptr, flags, &transaction);
}

MDB_val to_val(std::string_view bytes) { return {bytes.size(), const_cast<char*>(bytes.data())}; }

std::string copy_from_map(const MDB_val& bytes, std::size_t limit) {
    if (bytes.mv_size > limit) throw LmdbError(MDB_CORRUPTED);
    std::string copy(bytes.mv_size, '\0');
    checked([&] {
        return std::memcpy(copy.data(), bytes.mv_data, bytes.mv_size) != nullptr ? MDB_SUCCESS : MDB_CORRUPTED;
    });
    return copy;
}

} // namespace

LmdbError::LmdbError(int lmdb_code) : std::runtime_error(mdb_strerror(lmdb_code)), code(lmdb_code) {}

bool LmdbError::is_damage() const {
    return code == MDB_CORRUPTED || code == MDB_PAGE_NOTFOUND || code == MDB_INVALID || code == MDB_VERSION_MISMATCH ||
           code == MDB_PANIC || code == MDB_CURSOR_FULL || code == MDB_PAGE_FULL || code == MDB_INCOMPATIBLE ||
           code == MDB_BAD_TXN || code == MDB_BAD_VALSIZE || code == MDB_KEYEXIST;
}

LmdbFile::LmdbFile(const std::string& folder, std::size_t max_size) : max_size_(max_size) {
    MDB_env* environment = nullptr;
    checked([&] { return mdb_env_create(&environment); });
    environment_.reset(environment);
    mdb_env_set_mapsize(environment, max_size);
    mdb_env_set_maxreaders(environment, most_readers);
    mdb_env_set_assert(environment, [](MDB_env*, const char*) { abandon_guarded_call(); });
    // MDB_NOSYNC: a killed process loses nothing; a power cut may cost the store, which only holds what can be learned
    // again.
    checked([&] { return mdb_env_open(environment, folder.c_str(), MDB_NOSYNC | MDB_NOTLS | MDB_NORDAHEAD, 0660); });
    // Opening the table, whose handle is a constant, gives it its comparison function.
    MDB_txn* transaction = nullptr;
    checked([&] { return begin(environment, MDB_RDONLY, transaction); });
    MDB_dbi table = 0;
    checked([&] {
        const int code = mdb_dbi_open(transaction, nullptr, 0, &table);
        mdb_txn_abort(transaction);
        return code;
    });
}

void LmdbFile::close(MDB_env* environment) {
    guarded([&] { return mdb_env_close(environment), MDB_SUCCESS; });
}

void LmdbFile::Transaction::abort(MDB_txn* transaction) {
    guarded([&] { return mdb_txn_abort(transaction), MDB_SUCCESS; });
}

void LmdbFile::Transaction::close(MDB_cursor* cursor) {
    guarded([&] { return mdb_cursor_close(cursor), MDB_SUCCESS; });
}

LmdbFile::Transaction::Transaction(LmdbFile& file, Mode mode) : file_(file) {
    if (mode == Mode::write) Transaction(file, Mode::read).check_free_list(); // Only a reader may look there.
    auto* environment = file.environment_.get();
    MDB_txn* transaction = nullptr;
    checked([&] { return begin(environment, mode == Mode::read ? MDB_RDONLY : 0, transaction); });
    transaction_.reset(transaction);
    MDB_cursor* cursor = nullptr;
    checked([&] { return mdb_cursor_open(transaction, main_table, &cursor); });
    cursor_.reset(cursor);
}

/// A write copies the pages that it touches, and a garbled one would overrun the heap. Reading them first is safe.
void LmdbFile::Transaction::check_free_list() {
    MDB_cursor* cursor = nullptr;
    checked([&] { return mdb_cursor_open(transaction_.get(), free_list, &cursor); });
    const Handle<MDB_cursor, close> owner(cursor);
    for (const auto end : {MDB_FIRST, MDB_LAST}) {
        checked([&] {
            MDB_val key{};
            MDB_val pages{};
            if (const int code = mdb_cursor_get(cursor, &key, &pages, end); code != MDB_SUCCESS) return code;
            std::size_t count = 0;
            std::memcpy(&count, pages.mv_data, sizeof count);
            return key.mv_size == sizeof count && count < pages.mv_size / sizeof count ? MDB_SUCCESS : MDB_CORRUPTED;
        });
    }
}

std::optional<LmdbFile::Row> LmdbFile::Transaction::seek(std::string_view key) {
    auto row = move_cursor(key, key.empty() ? MDB_FIRST : MDB_SET_RANGE);
    // Past the end, the last row's checksum vouches for the page.
    if (!row) move_cursor("", MDB_LAST);
    return row;
}

std::optional<LmdbFile::Row> LmdbFile::Transaction::next() { return move_cursor("", MDB_NEXT); }

std::optional<LmdbFile::Row> LmdbFile::Transaction::move_cursor(std::string_view key, int operation) {
    auto found_key = to_val(key);
    MDB_val data{};
    if (!checked(
            [&] { return mdb_cursor_get(cursor_.get(), &found_key, &data, static_cast<MDB_cursor_op>(operation)); }))
        return std::nullopt;
    Row row{copy_from_map(found_key, max_key_size), copy_from_map(data, max_value_size + sizeof(RowHeader)), {}};
    RowHeader header{};
    if (row.value.copy(reinterpret_cast<char*>(&header), sizeof header) != sizeof header)
        throw LmdbError(MDB_CORRUPTED);
    row.value.erase(0, sizeof header);
    row.expires = WallTime(Millis(header.expires_ms));
    if (checksum_of(row) != header.checksum) throw LmdbError(MDB_CORRUPTED);
    return row;
}

void LmdbFile::Transaction::put(const Row& row) {
    const RowHeader header{row.expires.time_since_epoch().count(), checksum_of(row)};
    const auto bytes = std::string(reinterpret_cast<const char*>(&header), sizeof header) + row.value;
    auto key = to_val(row.key);
    auto data = to_val(bytes);
    checked([&] { return mdb_put(transaction_.get(), main_table, &key, &data, 0); });
}

void LmdbFile::Transaction::erase(const std::string& key) {
    auto erased = to_val(key);
    checked([&] { return mdb_del(transaction_.get(), main_table, &erased, nullptr); });
}

double LmdbFile::Transaction::fullness() {
    MDB_stat table{};
    checked([&] { return mdb_stat(transaction_.get(), main_table, &table); });
    const auto pages = table.ms_branch_pages + table.ms_leaf_pages + table.ms_overflow_pages;
    return static_cast<double>(pages * table.ms_psize) / static_cast<double>(file_.max_size_);
}

void LmdbFile::Transaction::commit() {
    cursor_.reset();
    bool returned = false;
    const int code = guarded([&] {
        const int result = mdb_txn_commit(transaction_.get());
        returned = true;
        return result;
    });
    // A commit that returns has ended the transaction; one that faulted still holds the write lock.
    if (returned) static_cast<void>(transaction_.release());
    if (code != MDB_SUCCESS) throw LmdbError(code);
}

} // namespace wcsap
