#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "chips/monitor.hpp"
#include "chips/setup.hpp"
#include "core/bleed_switch.hpp"
#include "core/clock.hpp"
#include "transport/chip_bus.hpp"

namespace cellkeeper {

/// Who chooses the cells that bleed.
enum class Chooser {
    host,
    host_or_chip,  ///< the chip under strategy `chip`
    chip,
};

enum class CurrentSense {
    shunt,       ///< the host scales it by the file's `shunt`
    calibrated,  ///< the chip reports amperes
    none,
};

struct PartTraits {
    std::string_view name;  ///< in lower case, as in the configuration
    Medium medium = Medium::i2c;
    std::size_t min_cells = 0;
    std::size_t max_cells = 0;  ///< of a whole chain
    std::size_t max_chips = 1;
    std::span<const std::string_view> thermistor_pins;
    BleedSwitch bleed_switch;
    unsigned max_loop_slow = 0;
    Chooser chooser = Chooser::host;
    CurrentSense current_sense = CurrentSense::shunt;
    bool has_fet_trips = false;  ///< it opens FETs at trips that the file can set
    Duration bleed_timer{};     ///< after which it stops bleeding if the host is silent; 0 if never
    bool has_wake_pin = false;  ///< which SerialPort::set_wake() drives
    bool keeps_floor = false;   ///< it stops a cell at ChipSetup::floor_v
    std::string_view fet_advice;  ///< for a board with external FETs

    /// A fuel gauge chip: it chooses its own cells, takes no mask, and reports its own estimates.
    [[nodiscard]] bool is_gauge() const { return chooser == Chooser::chip; }
    [[nodiscard]] bool measures_current() const { return current_sense != CurrentSense::none; }

    [[nodiscard]] std::size_t pin_index(std::string_view pin) const {
        return static_cast<std::size_t>(std::ranges::find(thermistor_pins, pin) -
                                        thermistor_pins.begin());
    }
};

/// What a chip's measurement loop leaves of a bleeder, and how soon its readings follow.
struct LoopTiming {
    unsigned loop_slow = 0;      ///< as configured, or as chosen
    std::vector<double> duties;  ///< per cell: the share of time that its switch is closed
    Duration idle_scan{};        ///< between two readings of a cell while none bleeds
    Duration bleeding_scan{};    ///< the same while one does
    Duration settle{};           ///< from a stop until the readings are surely taken after it
    Duration refusal{};          ///< for which a mask that the chip refuses may still read back
    bool host_pauses = false;    ///< measure() leaves the bleeders off until the next bleed()
};

/// The steps in which a driver's readings come.
struct Resolution {
    double cell_v = 0;
    double current_a = unknown;  ///< unknown if the part measures none
};

/// A setup that the part cannot do.
class SetupError : public std::runtime_error {
public:
    SetupError(std::string key, const std::string& message)
        : std::runtime_error(message), key_(std::move(key)) {}

    /// The configuration key to blame, below the pack's table: "protection.cell_overvoltage".
    [[nodiscard]] const std::string& key() const { return key_; }

private:
    std::string key_;
};

/// A part number: what is known of it without a bus, and the maker of its driver.
class Part {
public:
    explicit Part(const PartTraits& traits) : traits_(traits) {}
    virtual ~Part() = default;

    [[nodiscard]] const PartTraits& traits() const { return traits_; }

    /// The inputs that TI's wiring tables give to this many cells, within the traits' range.
    [[nodiscard]] virtual std::vector<unsigned> default_inputs(std::size_t cell_count) const = 0;

    /// Every way to wire this many cells.
    [[nodiscard]] virtual std::vector<std::vector<unsigned>> legal_inputs(
        std::size_t cell_count) const {
        return {default_inputs(cell_count)};
    }

    /// Throws SetupError. The members below take only setups that have passed.
    virtual void check(const ChipSetup& setup) const = 0;

    [[nodiscard]] virtual LoopTiming timing(const ChipSetup& setup) const = 0;
    [[nodiscard]] virtual Resolution resolution(const ChipSetup& setup) const = 0;

    /// The trips that a chip at its factory defaults has once it is configured; absent unless the
    /// part has_fet_trips.
    [[nodiscard]] virtual std::optional<Trips> planned_trips(const ChipSetup& /*setup*/) const {
        return std::nullopt;
    }

    /// Touches no hardware.
    [[nodiscard]] std::unique_ptr<Monitor> make_monitor(const ChipSetup& setup, ChipBus bus,
                                                        Clock& clock) const;

protected:
    /// For check(), in a part that has one layout for each count of cells.
    void require_default_inputs(const ChipSetup& setup) const;

private:
    [[nodiscard]] virtual std::unique_ptr<Monitor> make_driver(const ChipSetup& setup, ChipBus bus,
                                                               Clock& clock) const = 0;

    PartTraits traits_;
};

}  // namespace cellkeeper
