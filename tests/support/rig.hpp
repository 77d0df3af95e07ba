#pragma once

#include <functional>
#include <memory>
#include <ostream>
#include <string>
#include <vector>

#include "control/controller.hpp"
#include "sim/chain_emulator.hpp"
#include "sim_pack/simulated_pack.hpp"
#include "support/test_bus.hpp"

namespace cellkeeper {
inline std::ostream& operator<<(std::ostream& out, const CellSet& cells) {
    return out << '{' << cells.to_string() << '}';
}
}  // namespace cellkeeper

namespace cellkeeper::test {

/// A 100 Ah LFP pack on a 1 mOhm shunt. `extra` continues its table, and may open `[pack.test.*]`.
PackConfig pack_config(const std::string& chip, std::size_t cells, const std::string& extra = "");

/// The real controller and driver on an emulated pack, in simulated time. The test fails if the
/// emulator has recorded a broken rule by the end.
class Rig {
public:
    explicit Rig(PackConfig pack_config, const SimulatedPack::MakeChip& make_chip = {});
    Rig(const std::string& chip, std::size_t cells, const std::string& extra = "")
        : Rig(pack_config(chip, cells, extra)) {}
    Rig(const Rig&) = delete;
    Rig& operator=(const Rig&) = delete;
    ~Rig();

    /// A new daemon, with whatever `config` now holds, on the same chip.
    void restart();

    /// Waits for the next poll and runs it.
    void poll();
    void run_for(Duration duration, const std::function<void()>& after_each_poll = {});
    /// False if that has not happened within `limit`.
    [[nodiscard]] bool run_until(const std::function<bool()>& done, Duration limit = 60s);
    [[nodiscard]] bool run_until_bleeding(Duration limit = 60s);

    /// Both bring the emulator up to date first.
    sim::Battery& battery();
    sim::BoardFaults& faults();
    /// From the lowest cell up; the cells beyond the list get its last value.
    void set_voltages(const std::vector<double>& rest_voltages_v);
    void request(const CellSet& cells, Duration duration = 1h) const;

    /// What the started driver writes to bleed these cells.
    std::vector<std::string> writes_to_bleed(const CellSet& cells);

    /// Bytes from another bus master: on I2C without CRC. Rules that they break are not held
    /// against us.
    void write_as_stranger(const std::vector<std::string>& transfers);
    void excuse_violations() { excused_ = chip().violations().size(); }

    [[nodiscard]] sim::Emulator& chip() const { return *simulation.chip; }
    [[nodiscard]] sim::ChainEmulator& chain() const {
        return dynamic_cast<sim::ChainEmulator&>(chip());
    }
    [[nodiscard]] CellSet bleeding() const { return chip().bleeding(); }
    [[nodiscard]] const PackStatus& status() const { return controller->status(); }

    PackConfig config;
    ManualClock clock;
    SimulatedPack simulation;
    TestBus bus;
    std::unique_ptr<Monitor> monitor;
    std::unique_ptr<Controller> controller;

private:
    Instant next_poll_;
    std::size_t excused_ = 0;
};

}  // namespace cellkeeper::test
