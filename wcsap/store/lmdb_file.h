#pragma once

#include "wcsap/core/handle.h"
#include "wcsap/core/time.h"

#include <optional>
#include <stdexcept>

struct MDB_env;
struct MDB_txn;
struct MDB_cursor;

namespace wcsap {

struct LmdbError : std::runtime_error {
    explicit LmdbError(int lmdb_code);
    [[nodiscard]] bool is_damage() const;
    int code;
};

/// An LMDB environment of expiring, checksummed rows. Everything here throws LmdbError, also for faults
/// that would otherwise kill the process.
class LmdbFile {
public:
    struct Row {
        std::string key;
        std::string value;
        WallTime expires;
    };

    class Transaction {
    public:
        enum class Mode { read, write };
        Transaction(LmdbFile& file, Mode mode);

        /// The first row at or after the key.
        std::optional<Row> seek(std::string_view key);
        /// The row after the one that seek() or next() gave.
        std::optional<Row> next();
        void put(const Row& row);
        void erase(const std::string& key);
        /// The share of the size limit that rows take.
        double fullness();
        void commit();

    private:
        static void abort(MDB_txn* transaction);
        static void close(MDB_cursor* cursor);
        std::optional<Row> move_cursor(std::string_view key, int operation);
        void check_free_list();

        LmdbFile& file_;
        Handle<MDB_txn, abort> transaction_;
        Handle<MDB_cursor, close> cursor_;
    };

    static constexpr std::size_t max_key_size = 480;
    static constexpr std::size_t max_value_size = std::size_t{512} << 10;

    LmdbFile(const std::string& folder, std::size_t max_size);

private:
    static void close(MDB_env* environment);

    Handle<MDB_env, close> environment_;
    std::size_t max_size_;
};

} // namespace wcsap
