#pragma once

#include <cstdint>
#include <span>

#include "core/alarm.hpp"

namespace cellkeeper {

/// Which bits of a status word mean an alarm.
struct AlarmBits {
    std::uint32_t bits;
    Alarm alarm;
};

inline Alarms decode_alarms(std::uint32_t status, std::span<const AlarmBits> table) {
    Alarms alarms;
    for (const auto& [bits, alarm] : table) {
        if ((status & bits) != 0) {
            alarms.insert(alarm);
        }
    }
    return alarms;
}

}  // namespace cellkeeper
