#include "chips/bq76pl455a/family.hpp"

#include <algorithm>
#include <array>

#include "chips/bq76pl455a/daisy_chain.hpp"
#include "chips/bq76pl455a/driver.hpp"
#include "chips/bq76pl455a/registers.hpp"
#include "chips/bq76pl455a/scan.hpp"
#include "chips/bq76pl455a/settings.hpp"
#include "chips/chain/chain_family.hpp"

namespace cellkeeper::bq76pl455a {
namespace {

constexpr std::array<std::string_view, 8> thermistor_pins{"aux0", "aux1", "aux2", "aux3",
                                                          "aux4", "aux5", "aux6", "aux7"};

/// Its pins only feed each gate's resistor. TI states no rule for neighbours.
constexpr BleedSwitch gate_driver{.resistance_ohm = 100'000,
                                  .max_current_a = 0.001,
                                  .advised_gap = 1,
                                  .min_input_ohm = 100,
                                  .gate_bias_a = 40e-6,
                                  .drives_gates = true};

class Bq76pl455a final : public ChainPart {
public:
    static constexpr std::string_view family_name = "BQ76PL455A";

    Bq76pl455a()
        : ChainPart({.name = "bq76pl455a",
                     .thermistor_pins = thermistor_pins,
                     .bleed_switch = gate_driver,
                     .bleed_timer = 5s,  // its time-out fault comes before its timer
                     .has_wake_pin = true},
                    {.fixed = 10ms, .per_chip = 3500us}) {}

    [[nodiscard]] Resolution resolution(const ChipSetup& /*setup*/) const override {
        return {.cell_v = count_v};
    }

private:
    [[nodiscard]] Duration reading_time(const ChipSetup& setup) const override {
        const Duration scan = Scan(setup.poll_interval, channels_for(traits(), setup)).length();
        return std::max(settling_time(setup), scan) + scan;
    }

    void check_settings(const ChipSetup& setup) const override {
        settings_for(traits(), setup, WakeLine::absent);
    }

    [[nodiscard]] std::unique_ptr<Monitor> make_driver(const ChipSetup& setup, ChipBus bus,
                                                       Clock& clock) const override {
        return std::make_unique<Driver>(traits(), setup,
                                        setup.has_wake_line ? WakeLine::wired : WakeLine::absent,
                                        bus.uart(), clock);
    }
};

}  // namespace

const Family& family() {
    static const Family instance = make_chain_family<Bq76pl455a, DaisyChain>();
    return instance;
}

}  // namespace cellkeeper::bq76pl455a
