#pragma once

#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

#include "core/units.hpp"

namespace cellkeeper::bridge {

/// Of the values that are known; unknown if none is.
class Mean {
public:
    void add(double value, double weight = 1);
    void add(const Mean& other) { add(other.value(), other.weight_); }
    [[nodiscard]] double value() const { return weight_ > 0 ? sum_ / weight_ : unknown; }

private:
    double sum_ = 0;
    double weight_ = 0;
};

struct Series {
    std::string_view name;  ///< in JSON
    std::string_view csv_heading;
    int decimals;
};

/// In the order of Summary::means, and of the columns in the database's statements.
inline constexpr std::array<Series, 8> all_series{{
    {"spread", "spread_v", 4},
    {"lowest_cell", "lowest_cell_v", 4},
    {"highest_cell", "highest_cell_v", 4},
    {"state_of_charge", "state_of_charge_pct", 2},
    {"power", "power_w", 1},
    {"temperature", "temperature_c", 1},
    {"bleeding_cells", "bleeding_cells", 3},
    {"current", "current_a", 3},
}};

/// The CSV has later series after the cells' columns, so that no released column moves.
inline constexpr std::size_t series_before_cells = 7;

/// One pack over some stretch of time. Summaries add up to that of their stretches together.
struct Summary {
    double samples = 0;
    /// How much of the stretch the samples cover. Format version 1 left it unknown.
    double recorded_s = 0;
    std::array<Mean, all_series.size()> means;
    std::vector<Mean> cell_voltages_v;
    std::vector<double> bled_ah;

    void add(const Summary& other);
};

/// Cell by cell, lengthening `totals` if need be. An unknown amount adds nothing.
void add_amounts(std::vector<double>& totals, const std::vector<double>& amounts);

}  // namespace cellkeeper::bridge
