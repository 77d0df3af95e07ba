#pragma once

#include <array>
#include <cstdint>

#include "core/clock.hpp"
#include "core/units.hpp"
#include "sim/board.hpp"
#include "sim/bq769x2/data_memory.hpp"
#include "sim/bq769x2/model.hpp"
#include "sim/window_mean.hpp"

namespace cellkeeper::sim::bq769x2 {

inline constexpr unsigned pin_count = 9;

/// As signed_word(), and 0 for an unknown value.
int to_i2(double value);
int to_decikelvin(double temperature_c);

/// Of the sensors that have one use; unknown if there are none.
struct Temperatures {
    double coldest_c = unknown;
    double hottest_c = unknown;
    double sum_c = 0;
    int count = 0;

    void add(double temperature_c);
};

/// In the registers' own units, unless named otherwise.
struct Readings {
    std::array<int, max_slots> cells_mv{};  ///< slot 1 first
    int current = 0;                        ///< CC2, from one step
    int mean_current = 0;                   ///< CC1
    int stack = 0;
    int pack = 0;
    std::array<int, pin_count> pins{};
    double die_c = unknown;
    Temperatures cells;
    Temperatures fets;
};

struct CellRange {
    int lowest_mv = 0;
    int highest_mv = 0;
};

/// The measurement loop and the coulomb counter.
class Adc {
public:
    /// The shared steps take turns at the stack, the die and the pins.
    static constexpr std::int64_t loops_per_full_scan = 3;

    Adc(Model model, const Board& board, const DataMemory& memory)
        : model_(model), board_(board), memory_(memory) {}

    [[nodiscard]] Duration loop_period(bool bleeding) const;
    /// The share of the time that measuring leaves to a slot's switch.
    [[nodiscard]] double duty(unsigned slot) const;

    /// Takes the readings of some loops, the last of which has just ended; true if they complete a
    /// full scan.
    bool latch(std::int64_t loops, Instant ended_at, unsigned bleeding_slots);
    [[nodiscard]] const Readings& latched() const { return state_.latched; }
    [[nodiscard]] CellRange latched_range() const;
    /// What the comparators see now.
    [[nodiscard]] CellRange present_range() const;
    /// Now, as the chip's calibration has it, and without the ripple.
    [[nodiscard]] double current_ma() const {
        return scaled_ma(board_.shunt_voltage_v(), memory_.f4(setting::cc_gain));
    }
    /// At the PACK and LD pins, now.
    [[nodiscard]] double pack_v() const;

    void count_charge(Instant from, Instant to, bool asleep);
    /// In userAh.
    [[nodiscard]] double passed_charge() const { return state_.passed_charge; }
    [[nodiscard]] Duration passed_time() const { return state_.passed_time; }
    void reset_passed_charge();

    void reset() { state_ = {}; }
    /// After the pins may have changed their uses. The registers keep their old readings.
    void restart();

private:
    struct State {
        Readings latched;
        std::int64_t turn = 0;
        WindowMean shunt_v;
        double passed_charge = 0;
        Duration passed_time{};
    };

    [[nodiscard]] Duration step_time() const;
    [[nodiscard]] unsigned loop_steps() const;
    [[nodiscard]] unsigned slowdown(bool bleeding) const;
    [[nodiscard]] static double scaled_ma(double shunt_v, double gain);
    [[nodiscard]] int to_user_amps(double shunt_v) const;
    [[nodiscard]] double user_amp_ma() const;
    [[nodiscard]] double thermistor_c(unsigned pin) const;
    void latch_cells(Instant began_at, Duration pitch, unsigned bleeding_slots);
    void latch_pins();

    Model model_;
    const Board& board_;
    const DataMemory& memory_;
    State state_;
};

}  // namespace cellkeeper::sim::bq769x2
