#pragma once

#include <chrono>

#include "sim/gauge/readings.hpp"

namespace cellkeeper::sim::gauge {

using Seconds = std::chrono::seconds;

enum class Phase { rest, charge, discharge };

/// The depths of discharge at one open-circuit reading, and what has passed since.
struct Anchor {
    PerCell dods{};
    double discharged_mah = 0;
    double discharged_cwh = 0;
    Seconds age{};
};

/// Tells charge, discharge and rest apart, and takes open-circuit voltages (OCV) at rest.
class Gauging {
public:
    Gauging() = default;
    Gauging(const Readings& readings, bool rested);

    void run(const Readings& readings, Seconds elapsed);

    [[nodiscard]] Phase phase() const { return phase_; }
    [[nodiscard]] Seconds time_in_phase() const { return time_in_phase_; }
    /// In this rest.
    [[nodiscard]] bool ocv_taken() const { return ocv_taken_; }
    [[nodiscard]] bool ever_took_ocv() const { return ever_took_ocv_; }
    /// The last run() ended a rest in which an OCV was taken.
    [[nodiscard]] bool left_rest_with_ocv() const { return left_rest_with_ocv_; }
    [[nodiscard]] Seconds until_ocv_attempt() const;
    [[nodiscard]] bool pauses_balancing() const;

    [[nodiscard]] bool full() const { return full_; }
    [[nodiscard]] double average_ma() const { return average_ma_; }
    [[nodiscard]] const Anchor& last_ocv() const { return last_ocv_; }
    [[nodiscard]] const Anchor& last_qmax_update() const { return last_qmax_update_; }
    [[nodiscard]] bool qmax_toggle() const { return qmax_toggle_; }
    [[nodiscard]] const PerCell& end_of_charge_dods() const { return end_of_charge_dods_; }

private:
    void count(const Readings& readings, Seconds elapsed);
    Phase next_phase(int current_ma, Seconds elapsed);
    void attempt_ocv(const Readings& readings);

    Phase phase_ = Phase::rest;
    Seconds time_in_phase_{};
    Seconds time_without_current_{};
    Seconds since_ocv_attempt_{};
    PerCell attempt_mv_{};
    bool ocv_taken_ = false;
    bool ever_took_ocv_ = false;
    bool left_rest_with_ocv_ = false;
    bool full_ = false;
    bool qmax_toggle_ = false;
    double average_ma_ = 0;
    Anchor last_ocv_;
    Anchor last_qmax_update_;
    PerCell end_of_charge_dods_{};
};

}  // namespace cellkeeper::sim::gauge
