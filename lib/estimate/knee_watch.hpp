#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "estimate/clue.hpp"

namespace cellkeeper {

/// Measures how far behind each cell is at the top of a flat curve.
///
/// The knee's width differs threefold between makes of LFP cell, so no table is used. The first
/// cell to fill draws the curve: a cell that stands where the leader stood 0.4 Ah ago is 0.4 Ah
/// behind. Of a cell that is still on the plateau, only the least that it can be behind is known.
class KneeWatch {
public:
    explicit KneeWatch(double knee_v) : knee_v_(knee_v) {}

    /// Returns a clue for each cell when a charge into the knee ends, and otherwise none.
    std::span<const Clue> observe(const CellsReading& reading, std::span<const CellFilter> cells);

    void forget();

    /// While this is so, bleeding would spoil the measurement.
    [[nodiscard]] bool is_watching() const { return watching_; }

private:
    struct Point {
        double charge = 0;
        double leader_v = 0;  ///< without the overpotential
        double overpotential_v = 0;
    };

    [[nodiscard]] bool has_long_run() const;
    void record(const CellsReading& reading, std::span<const CellFilter> cells);
    [[nodiscard]] Clue clue_for(double voltage_v, const CellFilter& cell) const;
    [[nodiscard]] std::optional<double> lag_of(double voltage_v, double doubt_v, double side) const;

    double knee_v_;
    double charge_ = 0;
    std::deque<Point> trace_;               ///< of the present charge, oldest first
    std::vector<double> latest_v_;          ///< every cell at the trace's last point
    std::optional<Duration> time_in_knee_;  ///< since it was entered, or last reported on
    std::optional<double> reported_charge_;
    bool watching_ = false;
    std::vector<Clue> clues_;
};

}  // namespace cellkeeper
