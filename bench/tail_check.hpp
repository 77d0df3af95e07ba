#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "sim/cell_model.hpp"

namespace cellkeeper::bench {

/// The charge that a cell takes after it has reached 3.6 V at C/3, in % of its capacity.
struct Tail {
    std::string_view source;            ///< a trace, or a model
    std::array<double, 3> taken_pct{};  ///< after each of tail_times_s
};

inline constexpr std::array<double, 3> tail_times_s{60, 200, 900};

/// Of the A123's three recharges, and of the LFP models. Throws FileError.
std::vector<Tail> check_tails(const std::filesystem::path& data_directory);
Tail tail_of(std::string_view name, const sim::CellModel& model);

/// Markdown.
std::string tail_table(const std::vector<Tail>& tails);

}  // namespace cellkeeper::bench
