#include "chips/common/unused_keys.hpp"

#include <algorithm>
#include <utility>

#include "chips/part.hpp"

namespace cellkeeper {

void refuse_keys(const ChipSetup& setup, std::initializer_list<std::string_view> keys) {
    for (const auto& [key, given] : {std::pair{"loop_slow", setup.loop_slow.value_or(0) != 0},
                                     {"idle_loop_slow", setup.idle_loop_slow != 0},
                                     {"adc_speed", setup.adc_speed != 0},
                                     {"balance_delay", setup.balance_delay_s.has_value()},
                                     {"current_unit", setup.current_unit_a.has_value()},
                                     {"device_number", setup.device_number.has_value()},
                                     {"configure", !setup.configure},
                                     {"protection", setup.protection.has_value()}}) {
        if (given && std::ranges::count(keys, key) > 0) {
            throw SetupError(key, "this chip has no such setting; remove it");
        }
    }
}

}  // namespace cellkeeper
