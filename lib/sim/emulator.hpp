#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/cell_set.hpp"
#include "core/clock.hpp"
#include "sim/board.hpp"
#include "sim/violation_log.hpp"
#include "transport/chip_bus.hpp"

namespace cellkeeper::sim {

/// What another bus master, or the chip itself, can do to it behind the host's back.
enum class Upset {
    seal,
    sleep,
    deep_sleep,
    internal_fault,
    fuse_driven,  ///< by a secondary protector, with no permanent failure
};

/// A chip's state, seen without its bus.
struct Insides {
    CellSet mask;  ///< what a read-back would say; a switch may lag behind it
    /// The board's cells that the mask names, on a chip whose settings decide that.
    CellSet cells_named;
    std::optional<Instant> timer_ends_at;  ///< none while no balancing timer runs
    bool crc = false;
    bool configuring = false;
    bool sealed = false;
    bool shut_down = false;
    bool autonomous = false;
    bool internal_fault = false;
    bool fuse_driven = false;
    double regulator_v = 0;  ///< REG1 of a BQ769x2, REGOUT of a BQ7690x
};

/// A chip at the level of bytes on the wire. It shares no constant and no checksum code with its
/// driver, and it records every rule that the host breaks.
class Emulator {
public:
    virtual ~Emulator() = default;

    /// An adapter with this chip on it, for a driver.
    [[nodiscard]] virtual ChipBus bus() = 0;

    /// Runs the chip and its board up to the clock's time. Every other member does so first; call
    /// it before changing the board, or the change reaches into the past.
    virtual void catch_up() = 0;

    /// As after a loss of power.
    virtual void reset() = 0;

    /// Stops the ADC while the bus keeps answering with old readings.
    virtual void freeze_measurements(bool frozen) = 0;

    /// Does nothing if the chip has no such state. reset() undoes each, but for a gauge's seal.
    virtual void suffer(Upset upset) = 0;

    [[nodiscard]] virtual Insides insides() = 0;
    /// Everything that configuring the chip can change, to compare with another of its kind.
    [[nodiscard]] virtual std::vector<std::uint8_t> settings() = 0;

    /// The truth: the real cells whose switches are working now.
    [[nodiscard]] virtual CellSet bleeding() = 0;
    [[nodiscard]] virtual bool charge_fet_on() = 0;
    [[nodiscard]] virtual bool discharge_fet_on() = 0;

    /// How often the host has entered CONFIG_UPDATE, or written a setting where there is no such
    /// mode.
    [[nodiscard]] virtual unsigned reconfigurations() const = 0;

    /// Each broken rule once, in words. Tests fail on any.
    [[nodiscard]] const std::vector<std::string>& violations() const { return log_.entries(); }
    void forget_violations() { log_.clear(); }

protected:
    [[nodiscard]] ViolationLog& log() { return log_; }

private:
    ViolationLog log_;
};

/// How a chip comes up on an I2C bus.
struct BusOptions {
    std::uint8_t address = 0x08;
    bool crc = false;
};

/// By the part's lower-case name; null if there is no emulator for it. The board and the clock
/// must outlive it.
std::unique_ptr<Emulator> make_emulator(std::string_view part, Board& board, Clock& clock,
                                        BusOptions options = {});

}  // namespace cellkeeper::sim
