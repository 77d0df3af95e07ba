#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/cell_set.hpp"
#include "core/clock.hpp"
#include "core/trips.hpp"

namespace cellkeeper {

/// In a chain, inputs count on from chip to chip: the second one's begin at 17.
inline constexpr unsigned inputs_per_chip = 16;

enum class ThermistorPlace { cells, fets, shunt };

/// An NTC.
struct Thermistor {
    std::string pin;                 ///< one of the part's thermistor_pins
    double resistance_ohm = 10'000;  ///< at 25 °C
    double beta_k = 3435;

    ThermistorPlace place = ThermistorPlace::cells;
    // In a chain, whose boards have a divider of their own for each.
    std::size_t chip = 0;  ///< from 0 at the base
    double pull_up_ohm = 10'000;
    double supply_v = 5;  ///< of the divider, unless the chip measures that

    bool operator==(const Thermistor&) const = default;
};

enum class FetLayout { series, parallel };

/// On the high side the chip's own drivers switch the FETs; on the low side, drivers on the board.
enum class FetSide { high, low };

/// The chip's own trips, and how it drives the FETs. Whatever is absent stays as the chip has it.
/// Currents are magnitudes.
struct Protection {
    std::optional<double> cell_overvoltage_v;
    std::optional<double> cell_overvoltage_delay_s;
    std::optional<double> cell_undervoltage_v;
    std::optional<double> cell_undervoltage_delay_s;
    std::optional<double> charge_overcurrent_a;
    std::optional<double> charge_overcurrent_delay_s;
    std::optional<double> discharge_overcurrent_a;
    std::optional<double> discharge_overcurrent_delay_s;
    std::optional<double> short_circuit_current_a;
    std::optional<double> short_circuit_delay_s;
    std::optional<double> charge_min_temperature_c;
    std::optional<double> charge_max_temperature_c;
    std::optional<double> discharge_min_temperature_c;
    std::optional<double> discharge_max_temperature_c;
    std::optional<double> fet_max_temperature_c;
    std::optional<double> overcurrent_recovery_s;  ///< from a current trip to the next try
    std::optional<double> rated_current_a;  ///< of the board; for deriving and judging the trips
    std::optional<bool> enable_fets;
    std::optional<FetLayout> fet_layout;
    std::optional<FetSide> fet_side;
    std::optional<double> body_diode_current_a;
    std::optional<bool> predischarge;
    std::optional<double> predischarge_timeout_s;
    std::optional<double> predischarge_stop_delta_v;

    bool operator==(const Protection&) const = default;
};

/// What `derive` has worked out for the keys that the protection table leaves out. The chip takes
/// the nearest value that it can, and leaves out the trips that it lacks.
struct DerivedProtection {
    Protection wanted;
    Trips normal_use;  ///< what the pack must be able to reach without a trip

    bool operator==(const DerivedProtection&) const = default;
};

/// The chip's supplies for other parts. Whatever is absent stays as the chip has it; 0 V is off.
struct Regulators {
    std::optional<double> first_v;
    std::optional<double> second_v;
    std::optional<bool> preregulator;

    bool operator==(const Regulators&) const = default;
};

/// What the host does to the chip's readings.
struct Corrections {
    bool invert_current = false;
    double current_gain = 1;
    double current_offset_a = 0;         ///< added after the inversion and the gain
    std::vector<double> cell_offsets_v;  ///< added; empty, or one for each cell

    bool operator==(const Corrections&) const = default;
};

/// The file's limits for balancing, which go into the chip as well (S2).
struct TemperatureLimits {
    double min_c = 0;
    double max_c = 45;
    double max_die_c = 70;

    bool operator==(const TemperatureLimits&) const = default;
};

/// How a chip is wired and what it is to be told.
struct ChipSetup {
    std::uint8_t address = 0x08;
    std::optional<bool> crc;                     ///< absent: as found
    std::optional<std::uint16_t> device_number;  ///< overrides what the part is known to report
    bool configure = true;                       ///< false: never enter CONFIG_UPDATE

    std::vector<unsigned> inputs;  ///< each cell's input, from 1 and ascending
    double shunt_ohm = 0.001;
    std::optional<double> current_unit_a;       ///< absent: chosen to suit the shunt
    std::vector<Thermistor> thermistors;        ///< on the cells
    std::vector<Thermistor> board_thermistors;  ///< on the FETs or the shunt
    Corrections corrections;

    Duration poll_interval = 1s;
    std::optional<unsigned> loop_slow;      ///< CB_LOOP_SLOW; absent: chosen
    unsigned idle_loop_slow = 0;            ///< LOOP_SLOW
    unsigned adc_speed = 0;                 ///< 0 is the slowest and the most exact
    std::optional<double> balance_delay_s;  ///< from pausing the bleeders to measuring
    std::optional<double> wake_time_s;      ///< of each chip in a chain

    bool has_wake_line = false;  ///< the host can wake a chain that has shut down
    TemperatureLimits temperature_limits;
    std::optional<double> floor_v;  ///< the file's min_cell_voltage, if the chip can keep one
    std::optional<Protection> protection;
    std::optional<DerivedProtection> derived;  ///< only beside `protection`
    Regulators regulators;

    [[nodiscard]] std::size_t cell_count() const { return inputs.size(); }
    [[nodiscard]] bool enables_fets() const {
        return protection && protection->enable_fets.value_or(false);
    }

    /// Whether the chip is to close an open FET whose body diode conducts; absent to leave that as
    /// it is. With swapped sense leads it would close it for the very current that a trip has
    /// stopped.
    [[nodiscard]] std::optional<bool> spares_body_diodes() const {
        if (protection && corrections.invert_current) {
            return false;
        }
        return protection && protection->fet_layout
                   ? std::optional(protection->fet_layout == FetLayout::series)
                   : std::nullopt;
    }

    /// Each chip's cells, from the base up.
    [[nodiscard]] std::vector<CellRange> chips() const {
        std::vector<CellRange> ranges;
        for (std::size_t cell = 0; cell < inputs.size(); ++cell) {
            ranges.resize((inputs[cell] - 1) / inputs_per_chip + 1, {.first = cell});
            ++ranges.back().count;
        }
        return ranges;
    }
    bool operator==(const ChipSetup&) const = default;
};

}  // namespace cellkeeper
