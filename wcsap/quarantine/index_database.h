#pragma once

#include "wcsap/core/handle.h"
#include "wcsap/quarantine/held_message.h"

#include <functional>
#include <map>
#include <sqlite3.h>
#include <variant>

namespace wcsap {

/// An SQLite connection for one thread at a time. Its calls throw QuarantineError.
class IndexDatabase {
public:
    struct Damaged : QuarantineError {
        using QuarantineError::QuarantineError;
    };
    using Value = std::variant<std::int64_t, std::string>;

    class Row {
    public:
        explicit Row(sqlite3_stmt* statement) : statement_(statement) {}
        [[nodiscard]] std::int64_t number(int column) const { return sqlite3_column_int64(statement_, column); }
        [[nodiscard]] std::string text(int column) const;

    private:
        sqlite3_stmt* statement_;
    };

    explicit IndexDatabase(std::string path);

    void run_script(const std::string& statements);
    void run(const std::string& statement, const std::vector<Value>& values = {},
             const std::function<void(const Row&)>& visit = {});
    /// The first column of the last row, or 0.
    std::int64_t number(const std::string& statement, const std::vector<Value>& values = {});
    /// No other writer runs meanwhile.
    void transact(const std::function<void()>& work);

private:
    void check(int result) const;

    std::string path_;
    Handle<sqlite3, sqlite3_close> connection_;
    std::map<std::string, Handle<sqlite3_stmt, sqlite3_finalize>> statements_;
};

} // namespace wcsap
