#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "sim/battery.hpp"
#include "study/direct_monitor.hpp"

namespace cellkeeper::study {

/// Something about one cell that nobody tells the controller.
struct Defect {
    /// What `size` is. Charges are shares of the rated capacity.
    enum class Kind {
        joint,      ///< ohms between the cell's taps: a long busbar, or a bad joint
        leak,       ///< the charge lost in a month, beyond the top of the others' range
        bleeder,    ///< the share of its current that the bleeder still gives
        behind,     ///< the charge taken out, once
        topped_up,  ///< the charge put in, once, as far as it fits
        replaced,   ///< the new cell's capacity
    };

    Kind kind = Kind::joint;
    std::size_t cell = 0;
    double size = 0;
    unsigned day = 0;          ///< whole days before it begins
    unsigned growth_days = 0;  ///< a joint takes so long to reach its size
    double lead = 0;           ///< of a new cell's state of charge over the old one's

    /// Of a joint.
    [[nodiscard]] double size_at(double time_days) const;
};

/// Brings each defect about when its day has come.
class Defects {
public:
    Defects(std::vector<Defect> defects, double rated_ah)
        : defects_(std::move(defects)), rated_ah_(rated_ah) {}

    /// Once a day, with the whole days that have passed.
    void begin_day(unsigned day, sim::Battery& battery, DirectMonitor& monitor) const;
    void grow_joints(double time_days, sim::Battery& battery) const;

private:
    void begin(const Defect& defect, sim::Battery& battery, DirectMonitor& monitor) const;

    std::vector<Defect> defects_;
    double rated_ah_;
};

}  // namespace cellkeeper::study
