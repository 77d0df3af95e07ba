#pragma once

#include <span>

#include "control/status.hpp"
#include "faults/world.hpp"

namespace cellkeeper::faults {

/// A gauge is only watched: nothing in it changes by the host's doing, and what is published of it
/// is true. Its members throw Violation.
class GaugeRules {
public:
    explicit GaugeRules(World& world) : world_(world), history_(world.history) {}

    void before_write() { security_ = world_.gauge().security(); }
    void after_write() const;

    /// `masks` are those that the gauge has been seen with in this poll.
    void check_sample(const Sample& sample, std::span<const CellSet> masks) const;

    /// Whether all is published that this gauge can tell.
    [[nodiscard]] static bool is_complete(const Sample& sample, World& world);

private:
    World& world_;
    History& history_;
    sim::gauge::Security security_ = sim::gauge::Security::sealed;
};

}  // namespace cellkeeper::faults
