#pragma once

#include <string>

#include <gtest/gtest.h>

#include "support/rig.hpp"

namespace cellkeeper::test {

/// A board that the conformance suite runs on.
struct Target {
    std::string chip;
    std::size_t cells = 0;
    bool crc = false;
    bool smbus_only = false;
    /// How much older than a poll a temperature may be: a BQ769x0 reads one kind at a time.
    Duration temperature_lag{};
};

inline std::ostream& operator<<(std::ostream& out, const Target& target) {
    return out << target.chip << '_' << target.cells << 's' << (target.crc ? "_crc" : "")
               << (target.smbus_only ? "_smbus" : "");
}

/// What every chip that the host balances must do, through the real controller. The truth is the
/// emulator's. By default the pack is at rest above the knee, and only cell 2 is ahead.
class Conformance : public testing::TestWithParam<Target> {
protected:
    /// `extra` continues the pack's table.
    Rig& make_rig(const std::string& extra = "");

    /// The same, once cell 2 is bleeding.
    Rig& bleeding_rig(const std::string& extra = "");

    /// For the chips, and their thermistors, that the rig has: one of each unless it is a chain.
    [[nodiscard]] std::size_t chip_count() const {
        return rig_->config.hardware.setup.chips().size();
    }

    const CellSet cell_2 = CellSet::numbered({2});

private:
    std::unique_ptr<Rig> rig_;
};

/// The rest of it, for the chips that also have a shunt and FETs.
class FetConformance : public Conformance {};

}  // namespace cellkeeper::test
