#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "config/load.hpp"

// The format of running.toml, which lists the packs whose cells may be bleeding.
namespace cellkeeper {

/// A pack, with the bytes of the configuration file that describes it.
struct RecordedPack {
    PackConfig config;
    std::shared_ptr<const std::string> file;
};

using RecordedPacks = std::vector<RecordedPack>;

inline constexpr std::size_t max_record_bytes = std::size_t{16} * 1024 * 1024;

/// Every pack of a configuration file. Throws ConfigError.
RecordedPacks packs_in_file(std::string bytes, std::string_view origin, Curves curves);

/// Whether the drivers of both can use one link.
inline bool share_a_chip(const Hardware& one, const Hardware& other) {
    return one.medium() == other.medium() && is_same_place(one, other);
}

/// Adds the pack, unless one of the list drives the same chip in the same way. A simulated pack or
/// a gauge has no bleeding that we could stop, and is left out.
void add_once(RecordedPacks& packs, const RecordedPack& pack);

/// Empty if there are no packs. The order of the packs does not matter.
std::string to_record(const RecordedPacks& packs);

/// Reads versions 1 and 2. A section that cannot be read is added to `problems`, and costs no
/// other.
RecordedPacks parse_record(std::string_view bytes, std::string_view origin,
                           std::vector<std::string>& problems);

}  // namespace cellkeeper
