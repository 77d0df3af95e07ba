#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/clock.hpp"
#include "estimate/kalman.hpp"
#include "estimate/ocv_curve.hpp"

namespace cellkeeper {

/// Learns how far each cell's resistance lies above the median cell's, from how its distance from
/// the median voltage follows the current. A busbar or a joint between the cell's taps counts in.
class Resistances {
public:
    /// Each list has one value for each cell, or all are empty.
    struct Memory {
        std::vector<double> instant_ohm;
        std::vector<double> instant_errors_ohm;
        std::vector<double> slow_ohm;

        template <typename Self, typename Visitor>
        static void for_each_field(Self& self, Visitor&& visit) {
            visit("instant_ohm", self.instant_ohm);
            visit("instant_errors_ohm", self.instant_errors_ohm);
            visit("slow_ohm", self.slow_ohm);
        }
    };

    struct Currents {
        double now_a = 0;
        double slow_a = 0;  ///< over the last several minutes
    };

    /// One reading of all cells, with every bleeder off.
    struct Scan {
        std::span<const double> voltages_v;
        Currents currents;
        double typical_v = 0;        ///< the median, once each cell's drop_v() is taken off
        double overpotential_v = 0;  ///< of the typical cell
        double typical_ohm = 0;
    };

    Resistances(const OcvCurve& curve, double capacity_ah, std::size_t cell_count);

    /// Call it at every poll, before learn(). `moved` is a share of the capacity.
    void pass(Duration elapsed, double moved, double current_a);
    /// False for a scan that the one before contradicts, as when the load stepped in the middle of
    /// it. It is never false twice in a row: what lasts is real.
    bool learn(const Scan& scan);
    /// The next scan cannot be compared with the last.
    void interrupt() { has_levels_ = false; }
    void forget_cell(std::size_t cell) { cells_[cell] = fresh_filter(); }
    /// Makes the median cell's zero again.
    void recentre();

    /// What the current adds to this cell's voltage, beyond what it adds to the typical cell's.
    [[nodiscard]] double drop_v(std::size_t cell, Currents currents) const {
        return cells_[cell].mean(instant) * currents.now_a +
               cells_[cell].mean(slow) * currents.slow_a;
    }
    [[nodiscard]] double drop_error_v(std::size_t cell, Currents currents) const {
        return std::sqrt(cells_[cell].variance({0, currents.now_a, currents.slow_a}));
    }
    /// To a sudden current.
    [[nodiscard]] double excess_ohm(std::size_t cell) const { return cells_[cell].mean(instant); }
    [[nodiscard]] double error_ohm(std::size_t cell) const {
        return cells_[cell].deviation(instant);
    }
    /// Of one reading, by noise and ripple: a standard deviation.
    [[nodiscard]] double scatter_v() const { return scatter_v_; }

    [[nodiscard]] Memory memory() const;
    /// False, with nothing changed, if it does not fit this pack.
    [[nodiscard]] bool restore(const Memory& memory);

private:
    /// `level` is the cell's distance from the median voltage at no current.
    enum Quantity : std::size_t { level, instant, slow };
    using Filter = Kalman<3>;

    [[nodiscard]] Filter fresh_filter() const;
    [[nodiscard]] bool is_steep(double open_v) const {
        return open_v < steep_below_v_ || open_v > steep_above_v_;
    }
    void wander();

    double capacity_ah_;
    double steep_below_v_;
    double steep_above_v_;
    std::vector<Filter> cells_;
    double scatter_v_;

    // Since the last scan that was learned from.
    double days_ = 0;
    double moved_ = 0;

    double last_a_ = 0;
    double step_a_ = 0;  ///< from the poll before to this one
    bool has_levels_ = false;
    bool refused_last_ = false;
    std::vector<double> surprises_v_;
    std::vector<double> scratch_;
};

}  // namespace cellkeeper
