#pragma once

#include <memory>

#include "config/config.hpp"
#include "core/clock.hpp"
#include "transport/chip_bus.hpp"

// The daemon's only way to the simulator. The meson option `simulator` chooses which of
// factory.cpp and no_factory.cpp is linked.
namespace cellkeeper {

/// Simulated cells on a board with an emulated chip.
class Simulator {
public:
    virtual ~Simulator() = default;
    [[nodiscard]] virtual ChipBus bus() = 0;
    /// Takes up the current in the file that the `sim` table names, if it names one.
    virtual void follow_current_file() = 0;
};

/// Throws ConfigError for a simulated pack if this build has no simulator.
void require_simulator_for(const PackConfig& pack);

/// Null for a real pack. Throws as require_simulator_for() does.
std::unique_ptr<Simulator> make_simulator(const PackConfig& pack, Clock& clock);

}  // namespace cellkeeper
