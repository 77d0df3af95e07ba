#pragma once

#include <array>
#include <deque>

#include "core/clock.hpp"
#include "sim/board.hpp"
#include "sim/bq769x0/balancer.hpp"
#include "sim/bq769x0/model.hpp"

namespace cellkeeper::sim::bq769x0 {

/// This chip's factory trim. It is far from the nominal 380 µV and 0 mV, so that a host that does
/// not read it, or takes the offset for unsigned, measures wrongly.
inline constexpr unsigned gain_code = 22;
inline constexpr int offset_mv = -23;

/// In counts; 0 until the first conversion.
struct Readings {
    std::array<int, max_inputs> inputs{};
    int battery = 0;
    std::array<int, max_groups> temperatures{};
    int current = 0;
};

/// When a converter delivers.
class Schedule {
public:
    explicit Schedule(Duration period) : period_(period) {}

    [[nodiscard]] bool running() const { return next_ != Instant::max(); }
    [[nodiscard]] Instant next() const { return next_; }
    /// The last delivery that take_due() passed.
    [[nodiscard]] Instant last() const { return next_ - period_; }

    void start(Instant first) { next_ = first; }
    void stop() { next_ = Instant::max(); }
    /// Passes all deliveries up to `now`, and tells whether there were any.
    bool take_due(Instant now);

private:
    Duration period_;
    Instant next_ = Instant::max();
};

/// The converter for cells and temperatures, and the coulomb counter.
class Adc {
public:
    Adc(Model model, Board& board, const Balancer& balancer)
        : model_(model), board_(board), balancer_(balancer) {}

    [[nodiscard]] const Readings& readings() const { return readings_; }
    [[nodiscard]] const Schedule& cell_schedule() const { return cells_; }

    void reset();
    void enable(bool enabled, Instant now);
    void enable_counter(bool enabled, Instant now);
    void freeze(bool frozen) { frozen_ = frozen; }

    /// Tells whether there are new readings.
    bool run_cells(Instant now);
    /// Takes TEMP_SEL.
    void select(bool thermistors, Instant now);
    void run_temperatures(Instant now);
    /// Takes the shunt's voltage between the two times, and tells whether there is a new reading.
    bool run_counter(double shunt_v, Instant from, Instant to);

private:
    static constexpr Duration period = 250ms;
    static constexpr Duration temperature_period = 2s;

    [[nodiscard]] double ripple_v(unsigned input) const;
    [[nodiscard]] double thermistor_v(unsigned group) const;
    [[nodiscard]] double die_sensor_v(unsigned group) const;

    Model model_;
    Board& board_;
    const Balancer& balancer_;
    Readings readings_;
    Schedule cells_{period};
    Schedule temperatures_{temperature_period};
    Schedule counter_{period};
    double shunt_v_s_ = 0;  ///< integrated since the counter's last reading
    bool thermistors_ = false;
    bool upper_thermistors_ = false;
    std::deque<Instant>
        changes_under_way_;  ///< when each change of TEMP_SEL reaches the upper groups
    bool frozen_ = false;
};

}  // namespace cellkeeper::sim::bq769x0
