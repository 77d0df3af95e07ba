#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "estimate/clue.hpp"
#include "estimate/voltage_bands.hpp"

namespace cellkeeper {

/// Remembers each cell's *profile*: its usual distance from the median voltage in each band.
///
/// Level cells differ by millivolts through their curves, hysteresis and channels, which on a flat
/// curve would pass for whole percents of charge. But those differences stay the same. A cell whose
/// profile changes in proportion to each band's slope has gained or lost charge. The sum of those
/// changes is its *position*, as a share of the capacity.
class Profiles {
public:
    /// The lists for cells hold one cell's bands after another's. All are empty if nothing is
    /// known.
    struct Memory {
        VoltageBands::Memory slopes;
        std::vector<double> visits;       ///< of each band, in periods
        std::vector<double> distances_v;  ///< unknown until the band is visited
        std::vector<double> positions;    ///< that the cell had when those were measured

        template <typename Self, typename Visitor>
        static void for_each_field(Self& self, Visitor&& visit) {
            visit("slopes", self.slopes);
            visit("visits", self.visits);
            visit("distances_v", self.distances_v);
            visit("positions", self.positions);
        }
    };

    /// One cell's profile.
    struct View {
        const VoltageBands& bands;
        std::span<const double> distances_v;
        std::span<const double> positions;
    };

    Profiles(const OcvCurve& curve, double knee_v, std::size_t cell_count);

    /// At the end of a period, returns a clue to each cell's position; some may be unknown.
    /// Call close_period() next.
    std::span<const Clue> observe(const CellsReading& reading);
    /// Adds the period to the profiles, given the cells' positions as they are now known.
    void close_period(std::span<const double> positions);

    void interrupt() { bands_.interrupt(); }
    void forget_cell(std::size_t cell);

    [[nodiscard]] View of(std::size_t cell) const;
    /// By how much the cell's position may be off for good, as with the seasons.
    [[nodiscard]] double doubt(std::size_t cell) const;
    /// How far its profile is from a straight line, which blurs its position.
    [[nodiscard]] double roughness_v(std::size_t cell) const { return roughnesses_v_[cell]; }

    [[nodiscard]] Memory memory() const;
    /// False, with nothing changed, if it does not fit this pack.
    [[nodiscard]] bool restore(const Memory& memory);

private:
    using PerBand = std::array<double, VoltageBands::count>;

    void add(std::size_t band, const CellsReading& reading);
    [[nodiscard]] Clue clue_for(std::size_t cell) const;
    void measure_roughness(std::size_t cell);

    bool flat_;
    VoltageBands bands_;
    Memory memory_;  ///< but for the slopes
    std::vector<double> roughnesses_v_;

    // Of the present period.
    Duration length_{};
    Duration planned_length_;
    PerBand weights_{};
    PerBand noise_variances_{};  ///< of the weighted sums
    std::vector<double> sums_v_;
    double unused_weight_ = 0;  ///< charge and time since the last usable scan

    std::vector<Clue> clues_;
};

}  // namespace cellkeeper
