#pragma once

#include <span>
#include <vector>

#include "estimate/clue.hpp"
#include "estimate/ocv_curve.hpp"

namespace cellkeeper {

/// Averages the cells' voltages over a stretch of charge or of rest. Where the curve slopes, their
/// differences tell of charge; where it is flat, of the channels' offsets and the resistances.
class SlopeWatch {
public:
    SlopeWatch(OcvCurve curve, double knee_v, std::size_t cell_count);

    /// Returns a clue for each cell when a stretch ends, and otherwise none.
    std::span<const Clue> observe(const CellsReading& reading, std::span<const CellFilter> cells);

    void forget();

private:
    /// Volts per unit of state of charge.
    struct Slope {
        double value = 0;
        double error = 0;
    };

    void track_direction(double moved);
    void begin(const CellsReading& reading);
    void accumulate(const CellsReading& reading);
    [[nodiscard]] bool is_complete() const;
    [[nodiscard]] Slope slope_for(std::size_t cell, const CellsReading& last) const;
    [[nodiscard]] Slope tabled_slope(std::size_t cell) const;
    [[nodiscard]] Clue clue_for(std::size_t cell, const CellFilter& filter,
                                const CellsReading& last) const;

    OcvCurve curve_;
    bool flat_;
    double knee_v_;

    double charge_ = 0;
    double turned_at_ = 0;  ///< where the pack last went from charge to discharge, or back
    double furthest_ = 0;   ///< since then

    bool open_ = false;
    double first_charge_ = 0;
    std::vector<double> first_v_;
    double first_typical_v_ = 0;
    double first_overpotential_v_ = 0;
    bool past_hysteresis_ = false;
    Duration length_{};
    // Sums over `count_` readings.
    double count_ = 0;
    std::vector<double> voltages_v_;
    double typical_v_ = 0;
    double overpotential_v_ = 0;
    double state_of_charge_ = 0;

    std::vector<Clue> clues_;
};

}  // namespace cellkeeper
