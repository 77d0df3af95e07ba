#pragma once

#include <array>
#include <cstddef>

#include "core/units.hpp"

namespace cellkeeper {

/// The top of a flat curve, as the first cell to fill draws it during one charge. The knee's width
/// differs threefold between makes of LFP cell, so no table would do.
///
/// A cell goes on taking charge at a constant voltage, as that charge diffuses inwards. This tail
/// is not part of the curve, and is cut off: the curve only ever gets steeper towards the top.
class KneeShape {
public:
    explicit KneeShape(double knee_v);

    /// The leader has this open voltage after so much charge, as a share of the capacity.
    void pass(double voltage_v, double charge);
    /// Works out the curve up to the leader's last voltage.
    void finish(double leader_v);

    /// After finish(): by how much charge a cell at this voltage is behind the leader. Below
    /// foot_v(), this is only the least that it can be.
    [[nodiscard]] double lag_at(double voltage_v) const;
    [[nodiscard]] double charge_per_v(double voltage_v) const;

    [[nodiscard]] double foot_v() const { return foot_v_; }
    /// The charge that a cell at this voltage can still take, over charge_per_v().
    [[nodiscard]] double room_v(double voltage_v) const;

private:
    static constexpr std::size_t step_count = 18;

    /// Above the plateau.
    [[nodiscard]] double height_v(double voltage_v) const;
    [[nodiscard]] double level_v(std::size_t step) const;
    [[nodiscard]] std::size_t step_at(double voltage_v) const;
    /// From the foot up to this voltage.
    [[nodiscard]] double charge_to(double voltage_v) const;

    double foot_v_;
    std::array<double, step_count + 1>
        passed_at_{};  ///< the charge at which each level was reached
    std::size_t levels_passed_ = 0;
    double last_v_ = unknown;
    double last_charge_ = 0;

    std::array<double, step_count> widths_{};  ///< in charge, of each step of voltage
    double leader_v_ = 0;
};

}  // namespace cellkeeper
