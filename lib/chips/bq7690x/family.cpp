#include "chips/bq7690x/family.hpp"

#include <array>
#include <map>

#include "chips/bq7690x/conversions.hpp"
#include "chips/bq7690x/driver.hpp"
#include "chips/bq7690x/protection.hpp"
#include "chips/bq7690x/settings.hpp"
#include "chips/bq7690x/timing.hpp"
#include "chips/common/unused_keys.hpp"

namespace cellkeeper::bq7690x {
namespace {

constexpr std::array<std::string_view, 1> thermistor_pins{"ts1"};

constexpr BleedSwitch bleed_switch{.resistance_ohm = 80,
                                   .max_current_a = 0.050,
                                   .thermal_resistance_k_per_w = 47.2,
                                   .min_gap = 0,
                                   .advised_gap = 1,
                                   .min_input_ohm = 20,
                                   .max_input_ohm = 1000};

/// Vcell Mode is only a count, so each count has one layout.
using Layouts = std::map<std::size_t, std::vector<unsigned>>;

class Bq7690x final : public Part {
public:
    Bq7690x(std::string_view name, const Layouts& layouts)
        : Part({.name = name,
                .min_cells = layouts.begin()->first,
                .max_cells = layouts.rbegin()->first,
                .thermistor_pins = thermistor_pins,
                .bleed_switch = bleed_switch,
                .max_loop_slow = 3,
                .has_fet_trips = true,
                .bleed_timer = 20s}),
          layouts_(layouts) {}

    [[nodiscard]] std::vector<unsigned> default_inputs(std::size_t cell_count) const override {
        return layouts_.at(cell_count);
    }

    void check(const ChipSetup& setup) const override {
        require_default_inputs(setup);
        refuse_keys(setup, {"current_unit", "second_regulator", "preregulator",
                            "protection.fet_max_temperature", "protection.fet_side",
                            "protection.predischarge", "protection.predischarge_timeout",
                            "protection.predischarge_stop_delta"});
        wanted_settings(setup);
    }

    [[nodiscard]] LoopTiming timing(const ChipSetup& setup) const override {
        return loop_timing(setup);
    }

    [[nodiscard]] Resolution resolution(const ChipSetup& setup) const override {
        constexpr double mean_step_v = 7.5e-6;  // of CC1, before its gain
        return {.cell_v = 0.001, .current_a = mean_step_v / setup.shunt_ohm};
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

    Layouts layouts_;
};

}  // namespace

const Family& family() {
    static const Bq7690x bq76905("bq76905", {
                                                {2, {1, 5}},
                                                {3, {1, 2, 5}},
                                                {4, {1, 2, 4, 5}},
                                                {5, {1, 2, 3, 4, 5}},
                                            });
    static const Bq7690x bq76907("bq76907", {
                                                {2, {1, 7}},
                                                {3, {1, 5, 7}},
                                                {4, {1, 3, 5, 7}},
                                                {5, {1, 2, 3, 5, 7}},
                                                {6, {1, 2, 3, 5, 6, 7}},
                                                {7, {1, 2, 3, 4, 5, 6, 7}},
                                            });
    static const Family instance = make_family<register_family>({&bq76905, &bq76907}, {0x08});
    return instance;
}

}  // namespace cellkeeper::bq7690x
