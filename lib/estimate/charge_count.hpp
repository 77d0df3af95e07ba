#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "core/units.hpp"

namespace cellkeeper {

/// A state of charge as something other than counting shows it.
struct ChargeSighting {
    double state_of_charge = 0;
    double error = 0;  ///< one standard deviation
};

/// The nominal capacity over the real one, as a deep cycle shows it.
struct GainSighting {
    double gain = 1;
    double error = 0;  ///< one standard deviation
};

/// Counts charge, and learns from sightings why the count strays: a Kalman filter on the state of
/// charge, the current's offset and the capacity. Only a GainSighting changes the capacity, but its
/// uncertainty always counts. Rates are in nominal capacities per hour.
class ChargeCount {
public:
    struct Means {
        double state_of_charge = unknown;
        double offset_rate = 0;
        double gain = 1;  ///< nominal capacity over real capacity
    };

    ChargeCount();

    /// Returns by how much the state of charge has moved. `moved` is free of the offset.
    double count(double moved, double hours) {
        pending_charge_ += moved;
        pending_hours_ += hours;
        means_.state_of_charge += moved * means_.gain;
        return moved * means_.gain;
    }
    /// Brings the uncertainty up to date with what has been counted.
    void spread();

    /// Voltage errs the same way for hours, so however often a sighting is repeated, it leaves the
    /// count only a little more certain than itself. `novelty` is the share of it that is news.
    void correct(const ChargeSighting& sighting, double novelty);
    void correct(const GainSighting& sighting, double novelty);
    /// The count has strayed past a bound. Moves it back there, which makes it no more certain.
    void confine(double bound);
    /// The count has been shown wrong by that much: doubts it, and what it rests on.
    void doubt(double miss);
    void widen(double error);
    /// Starts afresh from there, keeping the offset and the capacity.
    void place(const ChargeSighting& sighting);

    [[nodiscard]] const Means& means() const { return means_; }
    [[nodiscard]] double error() const;
    [[nodiscard]] double offset_error() const;
    [[nodiscard]] double gain_error() const;

    /// The upper triangle, row by row.
    [[nodiscard]] std::vector<double> covariances() const;
    /// False, with nothing changed, if no count could have left those.
    [[nodiscard]] bool restore(const Means& means, std::span<const double> covariances);

private:
    static constexpr std::size_t size = 3;
    using Row = std::array<double, size>;

    /// Moves the charge and the offset by their covariance with the state of charge, times `pull`.
    void shift(double pull);

    Means means_;
    std::array<Row, size> covariance_{};
    double pending_charge_ = 0;
    double pending_hours_ = 0;
};

}  // namespace cellkeeper
