#pragma once

#include "bridge/history/sqlite.hpp"
#include "bridge/history/tiers.hpp"

namespace cellkeeper::bridge {

/// The history's file format. It throws what sqlite::Connection does.
class Database {
public:
    /// Makes the file if there is none, and upgrades one of an earlier version.
    explicit Database(const std::filesystem::path& file);

    void read(const std::string& pack, Timeline& timeline) const;

    void begin() const { connection_.execute("BEGIN IMMEDIATE"); }
    /// Adds to what the file already has for those steps.
    void add(const Tier& tier, const Batch& batch) const;
    void prune(const Tier& tier, std::int64_t now_s) const;
    void commit() const { connection_.execute("COMMIT"); }

private:
    [[nodiscard]] std::int64_t ask(const char* question) const;

    sqlite::Connection connection_;
};

}  // namespace cellkeeper::bridge
