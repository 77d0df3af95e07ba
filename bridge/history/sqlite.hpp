#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <stdexcept>
#include <string>

struct sqlite3;
struct sqlite3_stmt;

// Owners for SQLite's handles. They throw UnusableFile if the fault is in the file's content, and
// std::runtime_error for any other.
namespace cellkeeper::bridge::sqlite {

struct UnusableFile : std::runtime_error {
    UnusableFile(const std::string& cause, std::string suffix_aside)
        : std::runtime_error(cause), suffix(std::move(suffix_aside)) {}

    std::string suffix;  ///< for the name under which to keep it
};

/// Closing it rolls back a transaction that was not committed.
class Connection {
public:
    explicit Connection(const std::filesystem::path& file);

    void execute(const char* statements) const;
    [[nodiscard]] sqlite3* raw() const { return handle_.get(); }

private:
    std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

class Statement {
public:
    Statement(const Connection& connection, const char* text);

    /// Starts afresh with these as the first parameters.
    template <typename... Values>
    Statement& with(const Values&... values) {
        restart();
        (bind(values), ...);
        return *this;
    }
    /// These set the next parameter. NaN becomes NULL.
    void bind(std::int64_t value);
    void bind(double value);
    void bind(const std::string& value);

    /// Whether there is another row.
    bool step();
    [[nodiscard]] std::int64_t integer(int column) const;
    /// NaN for anything but a number.
    [[nodiscard]] double number(int column) const;
    [[nodiscard]] std::string_view text(int column) const;

private:
    void restart();

    sqlite3* connection_;
    std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
    int bound_ = 0;
};

}  // namespace cellkeeper::bridge::sqlite
