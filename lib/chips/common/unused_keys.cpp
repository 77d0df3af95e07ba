#include "chips/common/unused_keys.hpp"

#include <algorithm>
#include <utility>

#include "chips/part.hpp"

namespace cellkeeper {

void refuse_keys(const ChipSetup& setup, std::initializer_list<std::string_view> keys) {
    const Protection protection = setup.protection.value_or(Protection{});
    for (const auto& [key, given] :
         {std::pair{"loop_slow", setup.loop_slow.value_or(0) != 0},
          {"idle_loop_slow", setup.idle_loop_slow != 0},
          {"adc_speed", setup.adc_speed != 0},
          {"balance_delay", setup.balance_delay_s.has_value()},
          {"current_unit", setup.current_unit_a.has_value()},
          {"device_number", setup.device_number.has_value()},
          {"configure", !setup.configure},
          {"protection", setup.protection.has_value()},
          {"regulator", setup.regulators.first_v.has_value()},
          {"second_regulator", setup.regulators.second_v.has_value()},
          {"preregulator", setup.regulators.preregulator.has_value()},
          {"protection.fet_max_temperature", protection.fet_max_temperature_c.has_value()},
          {"protection.fet_layout", protection.fet_layout.has_value()},
          {"protection.fet_side", protection.fet_side.has_value()},
          {"protection.body_diode_current", protection.body_diode_current_a.has_value()},
          {"protection.predischarge", protection.predischarge.has_value()},
          {"protection.predischarge_timeout", protection.predischarge_timeout_s.has_value()},
          {"protection.predischarge_stop_delta",
           protection.predischarge_stop_delta_v.has_value()}}) {
        if (given && std::ranges::count(keys, key) > 0) {
            throw SetupError(key, "this chip has no such setting; remove it");
        }
    }
}

}  // namespace cellkeeper
