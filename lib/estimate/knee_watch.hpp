#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "estimate/clue.hpp"
#include "estimate/knee_shape.hpp"

namespace cellkeeper {

/// Measures how far behind each cell is at the top of a flat curve.
///
/// The cells are compared as late in the charge as possible, when the current has tapered and their
/// surfaces no longer run ahead. Of a cell that is still on the plateau, only the least that it can
/// be behind is known.
class KneeWatch {
public:
    explicit KneeWatch(double knee_v) : knee_v_(knee_v), shape_(knee_v) {}

    /// Returns a clue for each cell when a charge into the knee ends, and otherwise none.
    std::span<const Clue> observe(const CellsReading& reading);

    void forget() { *this = KneeWatch(knee_v_); }

    /// While this is so, bleeding would spoil the measurement.
    [[nodiscard]] bool is_watching() const { return watching_; }

private:
    [[nodiscard]] bool has_long_run() const;
    void record(const CellsReading& reading);
    void smooth(const CellsReading& reading);
    [[nodiscard]] Clue clue_for(double voltage_v, double typical_lag) const;
    void conclude();

    double knee_v_;
    KneeShape shape_;
    // Shares of the capacity, since the present charge began.
    double charge_ = 0;
    double most_charge_ = 0;
    double recorded_charge_ = 0;
    std::optional<double> reported_charge_;

    std::array<std::vector<double>, 2> earlier_v_;  ///< the last two scans
    std::vector<double> smoothed_v_;
    Duration since_recorded_{};
    double noise_v_ = 0;  ///< of the smoothed voltages
    double drop_error_v_ = 0;
    double strain_ = 0;

    std::optional<Duration> time_in_knee_;  ///< since it was entered, or last reported on
    bool watching_ = false;
    std::vector<Clue> clues_;
};

}  // namespace cellkeeper
