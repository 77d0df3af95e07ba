#pragma once

#include "chips/family.hpp"
#include "chips/registry.hpp"

namespace cellkeeper::faults {

/// What tells a host that the ADC has stopped.
enum class StallSign { documented, trusted_once_seen, none };

/// What a chip makes impossible for any driver. A family that is not named below gets the defaults,
/// which are the strictest. README.md gives the reasons.
struct Allowances {
    Duration reading_lag = 2s;
    Duration thermistor_lag = 2s;
    Duration die_lag = 2s;
    Duration false_trim_lasts = 0s;  ///< where the host has to apply it
    Duration timer_limit = 21s;
    bool has_timer = true;
    bool has_config_update = true;
    bool measures_stack = true;  ///< and does not just add up the cells
    bool obeys_when_sealed = true;
    bool crc_covers_register = true;
    bool fault_lasts_until_reset = false;
    StallSign stall_sign = StallSign::documented;
};

/// The first poll after the ADC has stopped still finds the flag of its last scan.
inline Duration time_to_see_a_stall(const Allowances& allowances, const ChipSetup& setup) {
    return setup.poll_interval + allowances.reading_lag;
}

inline Allowances allowances_for(const Part& part) {
    const Family& family = family_of(part);
    if (family.name == "BQ769x0") {
        return {.thermistor_lag = 11s,
                .die_lag = 19s,
                .false_trim_lasts = 2min,
                .has_timer = false,
                .has_config_update = false,
                .measures_stack = false,
                .crc_covers_register = false};
    }
    if (family.name == "BQ76PL455A") {
        return {.timer_limit = 61s,
                .fault_lasts_until_reset = true,
                .stall_sign = StallSign::trusted_once_seen};
    }
    if (part.traits().is_gauge()) {
        return {.reading_lag = 6s,
                .thermistor_lag = 6s,
                .has_config_update = false,
                .fault_lasts_until_reset = true,
                .stall_sign = StallSign::none};
    }
    return {.obeys_when_sealed = family.name != "BQ7690x"};
}

}  // namespace cellkeeper::faults
