#pragma once

#include <optional>

#include "sim/bq79616/faults.hpp"
#include "sim/bq79616/pins.hpp"
#include "sim/bq79616/registers.hpp"

namespace cellkeeper::sim::bq79616 {

/// OV/UV, OT/UT and the die's sensors. Each pair works with the thresholds of its last GO.
class Comparators {
public:
    void go_ovuv(const RegisterFile& registers);
    void go_otut(const RegisterFile& registers);
    /// Until then OT is at 39 %, as TI's prose has it, though the register says 10 %.
    void note_otut_threshold_written() { otut_threshold_written_ = true; }

    void compare(const Pins& pins, const RegisterFile& registers, Faults& faults);

    [[nodiscard]] bool ovuv_runs() const { return voltages_.has_value(); }
    [[nodiscard]] bool otut_runs() const { return ratios_.has_value(); }

    // What the balancer takes from them.
    [[nodiscard]] unsigned cells_below_done() const { return cells_below_done_; }
    [[nodiscard]] bool thermistor_is_hot() const { return thermistor_is_hot_; }
    [[nodiscard]] bool die_is_hot() const { return die_is_hot_; }

private:
    struct Voltages {
        unsigned cells;
        unsigned cells_without_uv;
        double over_v;
        double under_v;
        std::optional<double> done_v;
    };

    /// Shares of TSREF: hotter is lower.
    struct Ratios {
        unsigned gpios;
        double over_temperature;
        double under_temperature;
        double pause;
        double resume;
    };

    void compare_cells(const Pins& pins, Faults& faults);
    void compare_thermistors(const Pins& pins, Faults& faults);

    std::optional<Voltages> voltages_;
    std::optional<Ratios> ratios_;
    bool otut_threshold_written_ = false;
    unsigned cells_below_done_ = 0;
    bool thermistor_is_hot_ = false;
    bool die_is_hot_ = false;
};

}  // namespace cellkeeper::sim::bq79616
