#include "bridge/history/sqlite.hpp"

#include <sqlite3.h>

#include "core/units.hpp"

namespace cellkeeper::bridge::sqlite {
namespace {

/// Someone may be reading the file with the sqlite3 shell.
constexpr int lock_patience_ms = 2000;
constexpr int max_row_bytes = 16 * 1024;

int check(sqlite3* connection, int result) {
    switch (result) {
    case SQLITE_OK:
    case SQLITE_ROW:
    case SQLITE_DONE:
        return result;
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
    case SQLITE_TOOBIG:
    case SQLITE_CONSTRAINT:
    case SQLITE_ERROR:  // a table or a column is missing
        throw UnusableFile(::sqlite3_errmsg(connection), ".damaged");
    default:
        throw std::runtime_error(::sqlite3_errmsg(connection));
    }
}

}  // namespace

Connection::Connection(const std::filesystem::path& file) : handle_(nullptr, ::sqlite3_close) {
    sqlite3* opened = nullptr;
    // An absolute path cannot be taken for a URI.
    const int result = ::sqlite3_open(std::filesystem::absolute(file).c_str(), &opened);
    handle_.reset(opened);
    check(opened, result);
    ::sqlite3_busy_timeout(opened, lock_patience_ms);
    ::sqlite3_limit(opened, SQLITE_LIMIT_LENGTH, max_row_bytes);
}

void Connection::execute(const char* statements) const {
    check(raw(), ::sqlite3_exec(raw(), statements, nullptr, nullptr, nullptr));
}

Statement::Statement(const Connection& connection, const char* text)
    : connection_(connection.raw()), handle_(nullptr, ::sqlite3_finalize) {
    sqlite3_stmt* prepared = nullptr;
    check(connection_, ::sqlite3_prepare_v2(connection_, text, -1, &prepared, nullptr));
    handle_.reset(prepared);
}

void Statement::restart() {
    ::sqlite3_reset(handle_.get());
    bound_ = 0;
}

void Statement::bind(std::int64_t value) {
    check(connection_, ::sqlite3_bind_int64(handle_.get(), ++bound_, value));
}

void Statement::bind(double value) {
    check(connection_, ::sqlite3_bind_double(handle_.get(), ++bound_, value));
}

void Statement::bind(const std::string& value) {
    check(connection_,
          ::sqlite3_bind_text(handle_.get(), ++bound_, value.c_str(), -1, SQLITE_TRANSIENT));
}

bool Statement::step() {
    return check(connection_, ::sqlite3_step(handle_.get())) == SQLITE_ROW;
}

std::int64_t Statement::integer(int column) const {
    return ::sqlite3_column_int64(handle_.get(), column);
}

double Statement::number(int column) const {
    const int type = ::sqlite3_column_type(handle_.get(), column);
    return type == SQLITE_FLOAT || type == SQLITE_INTEGER
               ? ::sqlite3_column_double(handle_.get(), column)
               : unknown;
}

std::string_view Statement::text(int column) const {
    const auto* bytes = static_cast<const char*>(::sqlite3_column_blob(handle_.get(), column));
    return {bytes, static_cast<std::size_t>(::sqlite3_column_bytes(handle_.get(), column))};
}

}  // namespace cellkeeper::bridge::sqlite
