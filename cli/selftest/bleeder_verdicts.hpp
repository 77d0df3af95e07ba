#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "cli/selftest/bleed_effect.hpp"
#include "cli/selftest/check.hpp"

namespace cellkeeper::cli::selftest {

/// What one cell's trial showed.
struct Evidence {
    std::string obstacle;  ///< why the trial does not count; empty if it does
    Effect dip_v;
    Effect heat_k;  ///< unknown if other cells bled too
    std::optional<std::size_t> dipped_instead;
    bool is_second_look = false;
};

/// Whether a longer trial of this cell might settle what its first one has left open.
bool deserves_second_look(const std::vector<Evidence>& cells, const PackModel& model,
                          std::size_t cell);

/// Nobody knows a board's leads or cooling, so a bleeder is measured against the others on its
/// chip. It fails only if they show what it does not, twice.
BleederVerdict judge_bleeder(const std::vector<Evidence>& cells, const PackModel& model,
                             std::size_t cell);

/// The worst of them, with the cells that share a finding named together.
Verdict sum_up(const std::vector<BleederVerdict>& cells);

}  // namespace cellkeeper::cli::selftest
