#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "estimate/clue.hpp"
#include "estimate/ocv_curve.hpp"

namespace cellkeeper {

/// Divides the curve into bands of the typical cell's open voltage, for each branch of the
/// hysteresis. Unlike a counted state of charge, a voltage finds the same place months later.
/// A flat curve's steps lie differently from make to make, so there each band's slope is measured.
class VoltageBands {
public:
    static constexpr std::size_t per_branch = 16;
    /// The discharged branch comes first.
    static constexpr std::size_t count = 2 * per_branch;

    /// Sums over the latest stretches of charge in each band; both empty if there were none.
    struct Memory {
        std::vector<double> rises_v;
        std::vector<double> charges;

        template <typename Self, typename Visitor>
        static void for_each_field(Self& self, Visitor&& visit) {
            visit("rises_v", self.rises_v);
            visit("charges", self.charges);
        }
    };

    VoltageBands(const OcvCurve& curve, double knee_v);

    /// Returns the reading's band. It has none in a knee, or between a flat curve's branches.
    std::optional<std::size_t> observe(const CellsReading& reading);
    void interrupt() { start_v_ = unknown; }

    /// In volts per capacity.
    [[nodiscard]] double slope_v(std::size_t band) const;
    [[nodiscard]] double middle_v(std::size_t band) const;
    /// The band of a cell that reads so far above the typical one, on the same branch.
    [[nodiscard]] std::optional<std::size_t> band_beside(std::size_t band, double distance_v) const;
    [[nodiscard]] static double branch_of(std::size_t band) { return band < per_branch ? -1 : 1; }

    [[nodiscard]] const Memory& memory() const { return memory_; }
    /// False, with nothing changed, if it holds impossible values.
    [[nodiscard]] bool restore(const Memory& memory);

private:
    [[nodiscard]] std::optional<std::size_t> band_at(double voltage_v, double branch) const;
    void measure_slope(const CellsReading& reading);

    bool flat_;
    double knee_v_;
    double lowest_v_;
    double width_v_;
    std::array<double, count> tabled_slopes_v_{};
    Memory memory_;

    // Of the stretch that is being measured.
    double start_v_ = unknown;
    double moved_ = 0;
};

}  // namespace cellkeeper
