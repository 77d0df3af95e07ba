#pragma once

#include <algorithm>

#include "core/clock.hpp"
#include "sim/bq769x2/data_memory.hpp"
#include "sim/power_circuit.hpp"

namespace cellkeeper::sim::bq769x2 {

/// The FET drivers, and the DCHG and DDSG pins that follow them. A driver turns off at once, and on
/// only at a check every 250 ms.
class Fets {
public:
    /// As in FET_CONTROL.
    static constexpr unsigned discharge_blocks = 0x03;
    static constexpr unsigned charge_blocks = 0x0C;
    static constexpr unsigned all_blocks = discharge_blocks | charge_blocks;

    struct Conditions {
        bool enabled = false;  ///< by FET_EN and the chip's mode
        bool asleep = false;
        unsigned faults = 0;
        double current_ma = 0;
        double load_gap_v = 0;  ///< from the LD pin up to the stack; needed only in predischarge
        bool block_beats_body_diode = false;
    };

    Fets(const DataMemory& memory, Instant first_check)
        : memory_(&memory), next_check_(first_check) {}

    /// What the chip has decided, whether or not a FET follows.
    [[nodiscard]] Gates drivers() const { return drivers_; }
    /// FET Status.
    [[nodiscard]] unsigned status() const;
    /// The FETs on the chip's own drivers, which need the charge pump.
    [[nodiscard]] Gates high_side_gates() const;
    /// The FETs behind drivers that close them while DCHG and DDSG are at REG1's level.
    [[nodiscard]] Gates low_side_gates(bool reg1_on) const;
    [[nodiscard]] bool uses_output_pins() const;
    /// When a FET that may turn on will do so.
    [[nodiscard]] Instant deadline() const {
        return waiting_ ? std::min(next_check_, predischarge_ends_at_) : Instant::max();
    }

    [[nodiscard]] unsigned blocks() const { return blocks_; }
    /// The host's command, which needs HOST_FET_EN.
    void block(unsigned blocks);
    void reload_blocks();

    void update(const Conditions& conditions, Instant now);

private:
    /// Bits of FET Options.
    enum Option : unsigned { sfet, sleepchg, host_fet_en, fet_ctrl_en, pdsg_en, fet_init_off };

    [[nodiscard]] bool has(Option bit) const { return memory_->bit(setting::fet_options, bit); }
    [[nodiscard]] bool is_output(unsigned pin_config) const;
    /// DDSG does not wait for the predischarge to end.
    [[nodiscard]] bool discharge_begun() const {
        return drivers_.discharge || drivers_.predischarge;
    }
    /// Takes the discharge driver a step towards on, by way of the predischarge if that is enabled.
    void turn_on_discharge(bool checking, double load_gap_v, Instant now);
    void end_predischarge(bool discharge);

    const DataMemory* memory_;
    Instant next_check_;
    Instant predischarge_ends_at_ = Instant::max();
    unsigned blocks_ = 0;
    Gates drivers_;
    bool waiting_ = false;
};

}  // namespace cellkeeper::sim::bq769x2
