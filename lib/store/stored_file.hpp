#pragma once

#include <expected>
#include <optional>
#include <string>
#include <vector>

#include <fmt/core.h>

#include "store/disk.hpp"
#include "text/text.hpp"

namespace cellkeeper {

/// Nothing if the file is missing or cannot be used. One that does not parse is set aside. Each
/// failure adds a notice.
template <typename Stored>
std::optional<Stored> read_or_set_aside(
    Disk& disk, const Disk::Path& path, std::size_t max_bytes,
    std::expected<Stored, std::string> (*parse)(std::string_view),
    std::vector<std::string>& notices) {
    try {
        if (path.empty() || !disk.has(path)) {
            return std::nullopt;
        }
        auto stored = parse(disk.read(path, max_bytes));
        if (stored) {
            return std::move(*stored);
        }
        notices.push_back(fmt::format("{} is unusable ({}), and is set aside",
                                      printable(path.native()), stored.error()));
        disk.set_aside(path);
    } catch (const FileError& error) {
        notices.emplace_back(error.what());
    }
    return std::nullopt;
}

}  // namespace cellkeeper
