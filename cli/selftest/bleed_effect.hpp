#pragma once

#include <cstddef>

#include "cli/selftest/bench.hpp"

// What a bleeder does to the readings.
namespace cellkeeper::cli::selftest {

/// Equally long runs of samples, of which only the middle one has cells bleeding.
struct Trial {
    Samples before;
    Samples during;
    Samples after;
};

/// A change, and the bounds that noise, drift and the load leave on it.
struct Effect {
    double size = unknown;
    double least = unknown;
    double most = unknown;

    [[nodiscard]] bool is_seen() const { return least > 0; }
};

/// How far the cell's reading fell against its neighbours'. A bleed current drops a few millivolts
/// in the two leads, which lowers the cell's reading and lifts those next to it. `quiet` is a long
/// run without bleeding.
Effect dip_v(const Trial& trial, const Samples& quiet, const PackModel& model, std::size_t cell,
             double step_v);

/// How much the die warmed. This shows even on a chip that pauses its bleeders to measure.
Effect heat_k(const Trial& trial, const Samples& quiet);

}  // namespace cellkeeper::cli::selftest
