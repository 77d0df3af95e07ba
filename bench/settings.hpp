#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cellkeeper::bench {

/// Days count from 1, and both ends belong to it.
struct DayRange {
    unsigned first = 1;
    unsigned last = 1;
};

struct Settings {
    std::filesystem::path data_directory;
    std::vector<std::string> scenarios;   ///< empty: all
    std::vector<std::string> strategies;  ///< empty: the usual ones
    std::uint32_t first_seed = 1;
    std::uint32_t seeds = 5;
    std::optional<unsigned> days;  ///< absent: a year, or what a case asks for
    unsigned step_s = 30;
    unsigned jobs = 1;
    bool trace = false;
    std::optional<DayRange> step_trace;
};

inline bool is_chosen(std::string_view name, const std::vector<std::string>& chosen) {
    return chosen.empty() || std::ranges::count(chosen, name) > 0;
}

}  // namespace cellkeeper::bench
