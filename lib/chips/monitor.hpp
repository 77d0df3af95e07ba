#pragma once

#include <optional>
#include <string>

#include "chips/setup.hpp"
#include "core/cell_set.hpp"
#include "core/sample.hpp"
#include "transport/error_counts.hpp"

namespace cellkeeper {

/// What a chip that balances by itself is to go by.
struct AutonomousRule {
    double start_voltage_v = 0;
    double start_delta_v = 0;
    double stop_delta_v = 0;
    std::size_t max_cells = 0;
    std::size_t min_gap = 0;
    bool when_charging = false;
    bool when_resting = false;
    double rest_current_a = 0;
    TemperatureLimits temperature_limits;

    bool operator==(const AutonomousRule&) const = default;
};

/// The FETs that the owner wants held open.
struct FetBlocks {
    bool charge = false;
    bool discharge = false;

    [[nodiscard]] bool any() const { return charge || discharge; }
    bool operator==(const FetBlocks&) const = default;
};

enum class Stopped {
    all_off,
    chip_carries_on,  ///< it balances by itself, within its own limits
};

/// A pack's monitor as the controller sees it: one chip or a chain, on whatever bus, in terms of
/// real cells. Every call that talks to the chip throws DeviceError if it cannot finish.
class Monitor {
public:
    /// While a cell bleeds, no two polls are further apart than this, whatever the poll interval.
    static constexpr Duration max_bleeding_interval = 4s;

    virtual ~Monitor() = default;

    /// For a part that balances by itself: the rule that the next start() is to program, or none
    /// for the host's masks.
    virtual void delegate(const std::optional<AutonomousRule>& /*rule*/) {}

    /// Touches no hardware: the next start() or measure() acts on it, if the setup enables the
    /// FETs.
    virtual void block_fets(FetBlocks /*blocks*/) {}

    /// Identifies the chip, stops its bleeders and writes the settings that differ, reading each
    /// back (S6, S8). It is called again after every failure. Returns a line for the journal.
    virtual std::string start() = 0;

    /// Call it after start(), and again after the time that it returns, until that is zero: only
    /// then are all readings valid.
    virtual Duration warm_up() { return {}; }

    /// Throws if the chip has been reset or has stopped measuring (S7, S8). See also
    /// LoopTiming::host_pauses.
    virtual Sample measure() = 0;

    /// Between two slow polls: the current alone, as measure() would give it. Unknown if the part
    /// has no such reading.
    virtual double measure_current_a() { return unknown; }

    /// Bleeds exactly these cells and restarts the chip's timer. Returns the chip's read-back.
    /// A gauge cannot, and is never asked.
    virtual CellSet bleed(const CellSet& cells) = 0;

    /// Turns every bleeder off and confirms it (S5). It needs no start() and changes no setting.
    virtual Stopped stop() = 0;

    /// For the self-test: resets the chip, which opens its FETs and loses its settings. Returns
    /// false, having sent nothing, if the part cannot be reset and restarted from the bus.
    virtual bool reset_chip() { return false; }

    /// As the last start() read them from the chip; absent if they cannot be read.
    [[nodiscard]] virtual std::optional<Trips> trips() const { return std::nullopt; }

    [[nodiscard]] virtual ErrorCounts error_counts() const = 0;
};

}  // namespace cellkeeper
