#pragma once

#include <array>
#include <cstdint>

#include "core/clock.hpp"
#include "sim/board.hpp"
#include "sim/bq7690x/data_memory.hpp"
#include "sim/bq7690x/model.hpp"
#include "sim/window_mean.hpp"

namespace cellkeeper::sim::bq7690x {

/// In the registers' own units.
struct Readings {
    std::array<int, max_inputs> cells_mv{};  ///< by logical cell
    unsigned cell_count = 0;
    int raw_current = 0;
    int current = 0;
    int ts_code = 0;
    int die_c = 0;
    int stack_mv = 0;
    int reg18_code = 0;
};

/// What some scans have renewed, besides the cells and the current.
struct Renewed {
    bool ts = true;
    bool die = true;
    bool full_scan = true;
};

/// The converters: what they would measure, how long they take, and what they last measured.
class Adc {
public:
    /// The shared slot takes turns at TS, die, stack, REG18 and VSS.
    static constexpr std::int64_t scans_per_full_scan = 5;

    Adc(Model model, const Board& board, const DataMemory& memory)
        : model_(model), board_(board), memory_(memory) {}

    [[nodiscard]] unsigned cell_count() const;
    /// The input, from 1, that Vcell Mode gives to a logical cell, from 0.
    [[nodiscard]] unsigned input_of(unsigned cell) const;

    [[nodiscard]] Duration scan_period(bool bleeding) const;
    [[nodiscard]] Duration sleep_period() const;
    /// The share of the time that measuring leaves for bleeding.
    [[nodiscard]] double bleed_duty() const;

    /// What a scan that has just ended has measured, each input in its own slot.
    [[nodiscard]] Readings sample(Instant ended_at) const;
    /// In the unit of the current register, now and without the ripple.
    [[nodiscard]] int steady_current() const;
    Renewed latch(const Readings& sampled, std::int64_t scans);
    [[nodiscard]] const Readings& latched() const { return state_.latched; }

    /// Lets the coulomb counter run.
    void count_charge(Instant from, Instant to);
    [[nodiscard]] int cc1() const { return state_.cc1; }
    [[nodiscard]] std::int64_t passed_charge() const;
    [[nodiscard]] std::int64_t passed_ticks() const { return state_.ticks; }

    void reset() { state_ = {}; }
    /// CC1 keeps its old reading until a whole conversion has ended.
    void restart_counter() { state_.shunt_v = {}; }
    void reset_passed_charge() { state_.cc1_sum = state_.ticks = 0; }

private:
    struct State {
        Readings latched;
        std::int64_t next_shared_slot = 0;
        int cc1 = 0;
        WindowMean shunt_v;
        std::int64_t cc1_sum = 0;
        std::int64_t ticks = 0;  ///< of 250 ms
    };

    [[nodiscard]] Duration cell_slot() const;
    [[nodiscard]] Duration shared_slot() const;
    [[nodiscard]] Duration scan_time() const;
    [[nodiscard]] Duration bleed_time() const;
    [[nodiscard]] Duration cc1_window() const;
    /// The current converter's 24 bits.
    [[nodiscard]] double raw_counts(double shunt_v) const;
    [[nodiscard]] int current_of(double counts) const;
    void convert_cc1(Instant from, Instant to);
    [[nodiscard]] int ts_code() const;

    Model model_;
    const Board& board_;
    const DataMemory& memory_;
    State state_;
};

}  // namespace cellkeeper::sim::bq7690x
