#pragma once

#include <string>

#include "core/cell_set.hpp"
#include "core/sample.hpp"
#include "transport/error_counts.hpp"

namespace cellkeeper {

/// A pack's monitor as the controller sees it: one chip or a chain, on whatever bus, in terms of
/// real cells. Every call that talks to the chip throws DeviceError if it cannot finish.
class Monitor {
public:
    virtual ~Monitor() = default;

    /// Identifies the chip, stops its bleeders and writes the settings that differ, reading each
    /// back (S6, S8). It is called again after every failure. Returns a line for the journal.
    virtual std::string start() = 0;

    /// Throws if the chip has been reset or has stopped measuring (S7, S8).
    virtual Sample measure() = 0;

    /// Bleeds exactly these cells and restarts the chip's timer. Returns the chip's read-back.
    virtual CellSet bleed(const CellSet& cells) = 0;

    /// Turns every bleeder off and confirms it (S5). It needs no start() and changes no setting.
    virtual void stop() = 0;

    [[nodiscard]] virtual ErrorCounts error_counts() const = 0;
};

}  // namespace cellkeeper
