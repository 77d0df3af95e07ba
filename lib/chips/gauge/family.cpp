#include "chips/gauge/family.hpp"

#include <array>
#include <limits>
#include <numeric>

#include <fmt/core.h>

#include "chips/common/reports.hpp"
#include "chips/common/unused_keys.hpp"
#include "chips/gauge/driver.hpp"

namespace cellkeeper::gauge {
namespace {

constexpr std::array<std::string_view, 4> thermistor_pins{"ts1", "ts2", "ts3", "ts4"};

// The switch, the input resistors and the duty are those of TI's reference calculation.
constexpr double duty = 0.75;
constexpr Duration scan_period = 250ms;

constexpr BleedSwitch bleed_switch{.resistance_ohm = 200,
                                   .max_current_a = std::numeric_limits<double>::infinity(),
                                   .thermal_resistance_k_per_w = unknown,
                                   .min_input_ohm = 100,
                                   .max_input_ohm = 1000,
                                   .has_ground_resistor = false};

class Gauge final : public Part {
public:
    Gauge(const Model& model, std::size_t thermistors)
        : Part({.name = model.name,
                .min_cells = 1,
                .max_cells = model.inputs,
                .thermistor_pins = std::span(thermistor_pins).first(thermistors),
                .bleed_switch = bleed_switch,
                .chooser = Chooser::chip,
                .current_sense = CurrentSense::calibrated}),
          model_(model) {}

    [[nodiscard]] const Model& model() const { return model_; }

    [[nodiscard]] std::vector<unsigned> default_inputs(std::size_t cell_count) const override {
        std::vector<unsigned> inputs(cell_count);
        std::iota(inputs.begin(), inputs.end(), 1U);
        return inputs;
    }

    void check(const ChipSetup& setup) const override {
        require_default_inputs(setup);
        if (setup.crc == true && model_.framing == Framing::window) {
            throw SetupError("crc", fmt::format("a {} has no CRC; remove it", model_.name));
        }
        if (setup.protection) {
            throw SetupError("protection",
                             "a gauge goes by the limits in its flash; remove the table");
        }
        for (const Thermistor& ntc : setup.thermistors) {
            if (ntc != Thermistor{.pin = ntc.pin}) {
                throw SetupError("thermistors",
                                 "a gauge has their curve in its flash; give only the pins");
            }
        }
        refuse_keys(setup,
                    {"current_unit", "loop_slow", "idle_loop_slow", "adc_speed", "balance_delay"});
    }

    [[nodiscard]] LoopTiming timing(const ChipSetup& setup) const override {
        return {.duties = std::vector(setup.cell_count(), duty),
                .idle_scan = scan_period,
                .bleeding_scan = scan_period,
                .settle = 1s};
    }

    [[nodiscard]] Resolution resolution(const ChipSetup& /*setup*/) const override {
        return {.cell_v = 0.001, .current_a = 0.001};
    }

private:
    [[nodiscard]] std::unique_ptr<Monitor> make_driver(const ChipSetup& setup, ChipBus bus,
                                                       Clock& clock) const override {
        return std::make_unique<Driver>(traits(), model_, setup, bus.i2c(), clock);
    }

    const Model& model_;
};

/// Throws only if nothing answers or the reply is blank: a stranger may refuse some commands, or
/// know no PEC.
bool is_stranger(Framing framing, I2cBus& bus, Clock& clock, std::uint8_t address) {
    const auto link = make_link(framing, {.address = address, .crc = false}, bus, clock);
    link->give_up_early();
    link->require_ready();
    try {
        return !link->reads_like_a_gauge();
    } catch (const DeviceError& error) {
        return error.fault() == DeviceFault::no_answer || error.fault() == DeviceFault::corrupt;
    }
}

template <Framing framing, const Family& (*family)()>
std::optional<Sighting> recognise_gauge(ChipBus bus, Clock& clock, std::uint8_t address) {
    const auto link = make_link(framing, {.address = address}, bus.i2c(), clock);
    link->give_up_early();
    try {
        link->require_ready();
        if (link->reads_like_a_gauge()) {
            return Sighting{family().name, address, link->has_pec()};
        }
    } catch (const DeviceError&) {
        if (!is_stranger(framing, bus.i2c(), clock, address)) {
            throw;
        }
    }
    return std::nullopt;
}

/// A device number that is not the first part's is taken for the last one's, which is unpublished.
template <Framing framing, const Family& (*family)()>
Inventory take_gauge_inventory(ChipBus bus, Clock& clock, std::uint8_t address) {
    const auto link = make_link(framing, {.address = address}, bus.i2c(), clock);
    const std::uint16_t number = le_u16(link->read_constant(query::device_type));
    require_not_blank(number);
    const auto& parts = family().parts;
    const bool certain = model_of(*parts.front())->device_number == number;
    Inventory inventory{.part = certain ? parts.front() : parts.back(),
                        .part_is_certain = certain,
                        .device_number = number};
    unsigned input = 0;
    for (const double cell_v : link->read_cell_voltages_v(inventory.part->traits().max_cells)) {
        note_input(inventory, ++input, cell_v);
    }
    return inventory;
}

}  // namespace

const Family& smbus_family() {
    static const Gauge impedance_track(bq40z50, 4);
    static const Gauge by_voltage(bq4050, 4);
    static const Family instance{
        .name = "BQ40Z50/BQ4050",
        .parts = {&impedance_track, &by_voltage},
        .addresses = {0x0B},
        .shares_address = true,
        .recognise = recognise_gauge<Framing::smbus, smbus_family>,
        .take_inventory = take_gauge_inventory<Framing::smbus, smbus_family>};
    return instance;
}

const Family& window_family() {
    static const Gauge part(bq28z610, 1);
    static const Family instance{
        .name = "BQ28Z610",
        .parts = {&part},
        .addresses = {0x55},
        .shares_address = true,
        .recognise = recognise_gauge<Framing::window, window_family>,
        .take_inventory = take_gauge_inventory<Framing::window, window_family>};
    return instance;
}

const Model* model_of(const Part& part) {
    const auto* gauge = dynamic_cast<const Gauge*>(&part);
    return gauge ? &gauge->model() : nullptr;
}

}  // namespace cellkeeper::gauge
