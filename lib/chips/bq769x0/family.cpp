#include "chips/bq769x0/family.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "chips/bq769x0/conversions.hpp"
#include "chips/bq769x0/driver.hpp"
#include "chips/bq769x0/protection.hpp"
#include "chips/common/unused_keys.hpp"

namespace cellkeeper::bq769x0 {
namespace {

constexpr std::array<std::string_view, 3> thermistor_pins{"ts1", "ts2", "ts3"};
constexpr std::size_t min_cells_per_group = 3;

/// Even one idle cell between two bleeding ones sees twice a cell's voltage, of the 9 V allowed.
constexpr BleedSwitch switch_of(double max_current_a, double min_input_ohm, double k_per_w) {
    return {.resistance_ohm = 5,
            .max_current_a = max_current_a,
            .thermal_resistance_k_per_w = k_per_w,
            .min_gap = 2,
            .advised_gap = 2,
            .min_input_ohm = min_input_ohm,
            .max_input_ohm = 1000,
            .max_input_v = 9};
}

/// A group's unused inputs are those just below its top one.
std::vector<unsigned> inputs_for(const std::vector<std::size_t>& cells_per_group) {
    std::vector<unsigned> inputs;
    unsigned base = 0;
    for (const std::size_t cells : cells_per_group) {
        for (unsigned input = 1; input < cells; ++input) {
            inputs.push_back(base + input);
        }
        base += inputs_per_group;
        inputs.push_back(base);
    }
    return inputs;
}

class Bq769x0 final : public Part {
public:
    Bq769x0(std::string_view name, std::size_t groups, const BleedSwitch& bleed_switch)
        : Part({.name = name,
                .min_cells = groups * min_cells_per_group,
                .max_cells = groups * inputs_per_group,
                .thermistor_pins = std::span(thermistor_pins).first(groups),
                .bleed_switch = bleed_switch,
                .has_fet_trips = true}),
          groups_(groups) {}

    /// As evenly as possible, the lower groups first.
    [[nodiscard]] std::vector<unsigned> default_inputs(std::size_t cell_count) const override {
        std::vector<std::size_t> split(groups_);
        for (std::size_t cell = 0; cell < cell_count; ++cell) {
            ++split[cell % groups_];
        }
        return inputs_for(split);
    }

    [[nodiscard]] std::vector<std::vector<unsigned>> legal_inputs(
        std::size_t cell_count) const override {
        std::vector<std::vector<unsigned>> layouts;
        std::vector<std::size_t> split(groups_, min_cells_per_group);
        for (;;) {
            if (auto inputs = inputs_for(split); inputs.size() == cell_count) {
                layouts.push_back(std::move(inputs));
            }
            const auto next = std::ranges::find_if(
                split, [](std::size_t cells) { return cells < inputs_per_group; });
            if (next == split.end()) {
                return layouts;
            }
            ++*next;
            std::fill(split.begin(), next, min_cells_per_group);
        }
    }

    void check(const ChipSetup& setup) const override {
        if (std::ranges::count(legal_inputs(setup.cell_count()), setup.inputs) == 0) {
            throw SetupError("inputs",
                             fmt::format("each group of five inputs takes cells on its 1, 2, 5, "
                                         "on its 1, 2, 3, 5, or on all; TI wires [{}]",
                                         fmt::join(default_inputs(setup.cell_count()), ", ")));
        }
        refuse_keys(
            setup,
            {"loop_slow", "idle_loop_slow", "adc_speed", "balance_delay", "current_unit",
             "device_number", "regulator", "second_regulator", "preregulator",
             "protection.fet_max_temperature", "protection.fet_layout", "protection.fet_side",
             "protection.body_diode_current", "protection.predischarge",
             "protection.predischarge_timeout", "protection.predischarge_stop_delta"});
        protection_settings(setup, Calibration{});
    }

    [[nodiscard]] LoopTiming timing(const ChipSetup& setup) const override {
        return {.duties = std::vector(setup.cell_count(), 0.7),
                .idle_scan = 250ms,
                .bleeding_scan = 250ms,
                .settle = 750ms};
    }

    [[nodiscard]] Resolution resolution(const ChipSetup& setup) const override {
        return {.cell_v = Calibration{}.gain_v, .current_a = shunt_count_v / setup.shunt_ohm};
    }

    [[nodiscard]] std::optional<Trips> planned_trips(const ChipSetup& setup) const override {
        std::vector<Setting> settings = factory_trip_settings();
        append(settings, protection_settings(setup, Calibration{}));
        return read_trips(cellkeeper::reader_of(std::move(settings)), setup, Calibration{});
    }

private:
    [[nodiscard]] std::unique_ptr<Monitor> make_driver(const ChipSetup& setup, ChipBus bus,
                                                       Clock& clock) const override {
        return std::make_unique<Driver>(traits(), setup, bus.i2c(), clock);
    }

    std::size_t groups_;
};

}  // namespace

const Family& family() {
    static const Bq769x0 bq76920("bq76920", 1, switch_of(0.070, 40, 94));
    static const Bq769x0 bq76930("bq76930", 2, switch_of(0.005, 500, 87));
    static const Bq769x0 bq76940("bq76940", 3, switch_of(0.005, 500, 71));
    static const Family instance =
        make_family<register_family>({&bq76920, &bq76930, &bq76940}, {0x08, 0x18});
    return instance;
}

}  // namespace cellkeeper::bq769x0
