#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "bridge/core/worker.hpp"

namespace cellkeeper::bridge {

/// The names that an owner has given the batteries on a Venus device, kept in a file.
class CustomNames {
public:
    static constexpr std::size_t max_name_bytes = 64;

    /// Reads the file. Trouble with it is logged.
    CustomNames(Loop& loop, const std::filesystem::path& state_dir);
    /// Writes what is left.
    ~CustomNames();

    /// Empty if it has none.
    [[nodiscard]] std::string of(const std::string& pack) const;
    /// Does not wait for the disk. False for a name that is too long, or is no plain text.
    bool set(const std::string& pack, const std::string& name);

private:
    void read();
    void write();

    Loop& loop_;
    std::filesystem::path path_;
    std::map<std::string, std::string> names_;
    bool is_stale_ = false;
    bool is_pausing_ = false;  ///< during and after a write, for the card's sake
    Timer pause_{loop_, [this] {
                     is_pausing_ = false;
                     write();
                 }};
    std::optional<Worker> worker_;  ///< made at the first write
};

}  // namespace cellkeeper::bridge
