#include "chips/bq79616/family.hpp"

#include <array>

#include "chips/bq79616/daisy_chain.hpp"
#include "chips/bq79616/driver.hpp"
#include "chips/bq79616/low_pass.hpp"
#include "chips/bq79616/registers.hpp"
#include "chips/bq79616/settings.hpp"
#include "chips/chain/chain_family.hpp"

namespace cellkeeper::bq79616 {
namespace {

constexpr std::array<std::string_view, 8> thermistor_pins{"gpio1", "gpio2", "gpio3", "gpio4",
                                                          "gpio5", "gpio6", "gpio7", "gpio8"};

constexpr BleedSwitch bleed_switch{.resistance_ohm = 3,
                                   .max_current_a = 0.240,
                                   .thermal_resistance_k_per_w = 22,
                                   .min_gap = 1,
                                   .advised_gap = 1,
                                   .min_input_ohm = 10};

constexpr std::string_view fet_advice =
    "Closing a switch puts a spike on its neighbour's gate. In TI's test, a 330 Ohm gate resistor, "
    "510 Ohm input resistors and 47 nF across the input kept it to 0.3 V; with 470 nF it reached "
    "0.9 to 1.1 V, which can turn that FET on.";

class Bq79616 final : public ChainPart {
public:
    static constexpr std::string_view family_name = "BQ79616";

    Bq79616()
        : ChainPart({.name = "bq79616",
                     .thermistor_pins = thermistor_pins,
                     .bleed_switch = bleed_switch,
                     .bleed_timer = 10s,
                     .keeps_floor = true,
                     .fet_advice = fet_advice},
                    {.fixed = 3ms, .per_chip = 1500us}) {}

    [[nodiscard]] Resolution resolution(const ChipSetup& /*setup*/) const override {
        return {.cell_v = cell_count_v};
    }

private:
    [[nodiscard]] Duration reading_time(const ChipSetup& setup) const override {
        return LowPass(setup.poll_interval).wait(settling_time(setup));
    }

    void check_settings(const ChipSetup& setup) const override {
        if (std::ranges::any_of(setup.thermistors, [](const Thermistor& ntc) {
                return ntc.supply_v != Thermistor{}.supply_v;
            })) {
            throw SetupError(
                "thermistors",
                "this chip feeds the pull-ups from TSREF, which it measures; remove `supply`");
        }
        settings_for(traits(), setup);
    }

    [[nodiscard]] std::unique_ptr<Monitor> make_driver(const ChipSetup& setup, ChipBus bus,
                                                       Clock& clock) const override {
        return std::make_unique<Driver>(traits(), setup, bus.uart(), clock);
    }
};

}  // namespace

const Family& family() {
    static const Family instance = make_chain_family<Bq79616, DaisyChain>();
    return instance;
}

}  // namespace cellkeeper::bq79616
