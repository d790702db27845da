#include "wcsap/quarantine/index_database.h"

#include "wcsap/core/format.h"

namespace wcsap {

std::string IndexDatabase::Row::text(int column) const {
    const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_, column));
    return bytes == nullptr ? "" : std::string(bytes, sqlite3_column_bytes(statement_, column));
}

IndexDatabase::IndexDatabase(std::string path) : path_(std::move(path)) {
    sqlite3* opened = nullptr;
    const int result = sqlite3_open_v2(path_.c_str(), &opened, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, nullptr);
    connection_.reset(opened);
    check(result);
    sqlite3_busy_timeout(opened, 60'000);
}

void IndexDatabase::check(int result) const {
    if (result == SQLITE_OK || result == SQLITE_DONE) return;
    const auto text = format("cannot use {}: {}", path_, sqlite3_errmsg(connection_.get()));
    // With our own fixed statements, a plain error means that the tables are not ours.
    if (result == SQLITE_CORRUPT || result == SQLITE_NOTADB || result == SQLITE_ERROR) throw Damaged(text);
    throw QuarantineError(text);
}

void IndexDatabase::run_script(const std::string& statements) {
    check(sqlite3_exec(connection_.get(), statements.c_str(), nullptr, nullptr, nullptr));
}

void IndexDatabase::run(const std::string& statement, const std::vector<Value>& values,
                        const std::function<void(const Row&)>& visit) {
    auto& prepared = statements_[statement];
    if (!prepared) {
        sqlite3_stmt* made = nullptr;
        check(sqlite3_prepare_v2(connection_.get(), statement.c_str(), -1, &made, nullptr));
        prepared.reset(made);
    }
    const Handle<sqlite3_stmt, sqlite3_reset> running(prepared.get());
    int place = 0;
    for (const auto& value : values) {
        const auto* text = std::get_if<std::string>(&value);
        check(text != nullptr
                  ? sqlite3_bind_text(running.get(), ++place, text->data(), static_cast<int>(text->size()), nullptr)
                  : sqlite3_bind_int64(running.get(), ++place, std::get<std::int64_t>(value)));
    }
    int result = SQLITE_OK;
    while ((result = sqlite3_step(running.get())) == SQLITE_ROW)
        if (visit) visit(Row(running.get()));
    check(result);
}

std::int64_t IndexDatabase::number(const std::string& statement, const std::vector<Value>& values) {
    std::int64_t found = 0;
    run(statement, values, [&](const Row& row) { found = row.number(0); });
    return found;
}

void IndexDatabase::transact(const std::function<void()>& work) {
    run("BEGIN IMMEDIATE");
    try {
        work();
        run("COMMIT");
    } catch (...) {
        sqlite3_exec(connection_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
        throw;
    }
}

} // namespace wcsap
