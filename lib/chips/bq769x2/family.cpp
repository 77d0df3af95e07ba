#include "chips/bq769x2/family.hpp"

#include <array>
#include <bit>
#include <cmath>

#include <fmt/format.h>

#include "chips/bq769x2/conversions.hpp"
#include "chips/bq769x2/driver.hpp"
#include "chips/bq769x2/protection.hpp"
#include "chips/bq769x2/settings.hpp"
#include "chips/bq769x2/timing.hpp"
#include "chips/common/input_mask.hpp"
#include "chips/common/unused_keys.hpp"

namespace cellkeeper::bq769x2 {
namespace {

constexpr std::array<std::string_view, 9> thermistor_pins{
    "ts1", "ts2", "ts3", "hdq", "dchg", "ddsg", "cfetoff", "dfetoff", "alert"};

constexpr BleedSwitch bleed_switch{.resistance_ohm = 28,
                                   .max_current_a = 0.100,
                                   .thermal_resistance_k_per_w = 66,
                                   .min_gap = 0,
                                   .advised_gap = 1,
                                   .min_input_ohm = 20,
                                   .max_input_ohm = 100,
                                   .top_input_bias_a = 35e-6};

std::vector<unsigned> inputs_in(std::uint32_t mask) {
    const auto numbers = CellSet::from_mask(mask).numbers();
    return {numbers.begin(), numbers.end()};
}

void check_options(const ChipSetup& setup) {
    if (setup.adc_speed > 1) {
        throw SetupError("adc_speed", "this chip has speeds 0 and 1");
    }
    if (setup.balance_delay_s) {
        throw SetupError("balance_delay", "this chip has no such delay; remove it");
    }
    if (setup.current_unit_a &&
        std::abs(*setup.current_unit_a / current_units_a[current_unit_code(setup)] - 1) > 0.001) {
        throw SetupError("current_unit", "this chip counts in 0.1, 1, 10 or 100 mA");
    }
    const auto is_unsuited = [](const Thermistor& ntc) {
        return ntc.resistance_ohm < 4700 || ntc.resistance_ohm > 22'000;
    };
    if (std::ranges::any_of(setup.thermistors, is_unsuited) ||
        std::ranges::any_of(setup.board_thermistors, is_unsuited)) {
        throw SetupError("thermistors", "this chip's 18 kOhm pull-up suits 4.7 to 22 kOhm");
    }
}

class Bq769x2 final : public Part {
public:
    Bq769x2(std::string_view name, std::uint32_t input_mask,
            std::size_t pin_count = thermistor_pins.size())
        : Part({.name = name,
                .min_cells = 3,
                .max_cells = static_cast<std::size_t>(std::popcount(input_mask)),
                .thermistor_pins = std::span(thermistor_pins).first(pin_count),
                .bleed_switch = bleed_switch,
                .max_loop_slow = 3,
                .chooser = Chooser::host_or_chip,
                .has_fet_trips = true,
                .bleed_timer = 20s}),
          valid_(input_mask),
          required_(0b11U | std::bit_floor(input_mask)) {}

    /// TI's own wiring shorts the inputs just below the top one.
    [[nodiscard]] std::vector<unsigned> default_inputs(std::size_t cell_count) const override {
        std::vector<unsigned> inputs = inputs_in(valid_);
        inputs.erase(inputs.begin() + static_cast<std::ptrdiff_t>(cell_count) - 1,
                     inputs.end() - 1);
        return inputs;
    }

    [[nodiscard]] std::vector<std::vector<unsigned>> legal_inputs(
        std::size_t cell_count) const override {
        std::vector<std::vector<unsigned>> layouts;
        for (std::uint32_t mask = required_; mask <= valid_; ++mask) {
            if (is_legal(mask) && std::cmp_equal(std::popcount(mask), cell_count)) {
                layouts.push_back(inputs_in(mask));
            }
        }
        return layouts;
    }

    void check(const ChipSetup& setup) const override {
        if (setup.inputs.back() > 16 || !is_legal(input_mask(setup))) {
            throw SetupError("inputs",
                             fmt::format("a {} has inputs [{}], and needs cells on [{}]",
                                         traits().name, fmt::join(inputs_in(valid_), ", "),
                                         fmt::join(inputs_in(required_), ", ")));
        }
        check_options(setup);
        if (traits().name == "bq76922") {
            refuse_keys(setup, {"second_regulator", "protection.fet_side"});  // it lacks those pins
        }
        wanted_settings(setup, std::nullopt);
    }

    [[nodiscard]] LoopTiming timing(const ChipSetup& setup) const override {
        return loop_timing(setup);
    }

    [[nodiscard]] Resolution resolution(const ChipSetup& setup) const override {
        return {.cell_v = 0.001, .current_a = current_units_a[current_unit_code(setup)]};
    }

    [[nodiscard]] std::optional<Trips> planned_trips(const ChipSetup& setup) const override {
        std::vector<Setting> settings = factory_trip_settings();
        append(settings, trip_settings(setup));
        return read_trips(reader_of(std::move(settings)), setup);
    }

private:
    [[nodiscard]] std::unique_ptr<Monitor> make_driver(const ChipSetup& setup, ChipBus bus,
                                                       Clock& clock) const override {
        return std::make_unique<Driver>(traits(), setup, bus.i2c(), clock);
    }

    [[nodiscard]] bool is_legal(std::uint32_t mask) const {
        return (mask & ~valid_) == 0 && (mask & required_) == required_;
    }

    std::uint32_t valid_;
    std::uint32_t required_;
};

}  // namespace

const Family& family() {
    static const Bq769x2 bq76952("bq76952", 0xFFFF);
    static const Bq769x2 bq76972("bq76972", 0xFFFF);
    static const Bq769x2 bq769142("bq769142", 0xAFFF);
    static const Bq769x2 bq76942("bq76942", 0x03FF);
    static const Bq769x2 bq76922("bq76922", 0x001F, 1);
    static const Family instance =
        make_family<register_family>({&bq76952, &bq76972, &bq769142, &bq76942, &bq76922}, {0x08});
    return instance;
}

}  // namespace cellkeeper::bq769x2
