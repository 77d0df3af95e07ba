#pragma once

#include "core/clock.hpp"
#include "sim/bq769x2/data_memory.hpp"

namespace cellkeeper::sim::bq769x2 {

/// The charge and discharge FETs. They turn off at once, and on only at a check every 250 ms.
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
    };

    Fets(const DataMemory& memory, Instant first_check)
        : memory_(&memory), next_check_(first_check) {}

    [[nodiscard]] bool charge_on() const { return charge_on_; }
    [[nodiscard]] bool discharge_on() const { return discharge_on_; }
    /// When a FET that may turn on will do so.
    [[nodiscard]] Instant deadline() const { return waiting_ ? next_check_ : Instant::max(); }

    [[nodiscard]] unsigned blocks() const { return blocks_; }
    /// The host's command, which needs HOST_FET_EN.
    void block(unsigned blocks);
    void reload_blocks();

    void update(const Conditions& conditions, Instant now);

private:
    const DataMemory* memory_;
    Instant next_check_;
    unsigned blocks_ = 0;
    bool charge_on_ = false;
    bool discharge_on_ = false;
    bool waiting_ = false;
};

}  // namespace cellkeeper::sim::bq769x2
