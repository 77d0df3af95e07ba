#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "chips/common/alarm_bits.hpp"

namespace cellkeeper::gauge {

/// A standard command, under its code on each kind of link.
struct Word {
    std::uint8_t smbus = 0;
    std::uint8_t window = 0;
};

namespace word {
inline constexpr Word temperature{0x08, 0x06};  // 0.1 K
inline constexpr Word voltage{0x09, 0x08};      // mV
inline constexpr Word current{0x0A, 0x0C};      // mA
inline constexpr Word charge_percent{0x0D, 0x2C};
inline constexpr Word remaining_capacity{0x0F, 0x10};
inline constexpr Word full_capacity{0x10, 0x12};
}  // namespace word

/// A reply without its framing and its echo.
using Block = std::vector<std::uint8_t>;

inline constexpr std::size_t max_block_bytes = 32;

/// A subcommand that only reads, or an address in flash. Its reply's size varies with the firmware.
struct Query {
    std::uint16_t code = 0;
    std::size_t usual_bytes = max_block_bytes;
    std::size_t least_bytes = 2;
};

namespace query {
inline constexpr Query device_type{0x0001, 2};
inline constexpr Query firmware_version{0x0002, 11, 6};
inline constexpr Query safety_status{0x0051, 4};
inline constexpr Query permanent_failures{0x0053, 4};
inline constexpr Query operation_status{0x0054, 4, 4};
inline constexpr Query gauging_status{0x0056, 3};
inline constexpr Query front_end_registers{0x0058, 21, 11};
inline constexpr Query cell_voltages{0x0071, 32, 4};  // DAStatus1
inline constexpr Query temperatures{0x0072, 14};      // DAStatus2
inline constexpr Query depths_of_discharge{0x0074};   // GaugeStatus2
inline constexpr Query cell_capacities{0x0075, 24};   // GaugeStatus3
inline constexpr Query balance_times{0x0076, 8};      // CBStatus
}  // namespace query

inline constexpr std::uint16_t seal_subcommand = 0x0030;

/// Of values in the replies.
namespace offset {
inline constexpr std::size_t balance_switches = 10;
inline constexpr std::size_t die_temperature = 0;
inline constexpr std::size_t first_thermistor = 2;
inline constexpr std::size_t learning_status = 1;
inline constexpr std::size_t state_time = 6;
inline constexpr std::size_t first_depth = 10;  // one per input, and then the charge passed since
}  // namespace offset

inline constexpr double empty_depth = 16384;

namespace operation {
inline constexpr std::uint32_t discharge_fet = 1U << 1U;
inline constexpr std::uint32_t charge_fet = 1U << 2U;
inline constexpr unsigned security_shift = 8;
inline constexpr std::uint32_t tripped = 1U << 11U;
inline constexpr std::uint32_t permanent_failure = 1U << 12U;
inline constexpr std::uint32_t asleep = 1U << 15U | 1U << 23U;
inline constexpr std::uint32_t initialising = 1U << 24U;
inline constexpr std::uint32_t balancing = 1U << 28U;
}  // namespace operation

/// Status bits under their public name.
struct Flag {
    std::uint32_t bits = 0;
    std::string_view name;
};

inline constexpr std::array<Flag, 4> operation_flags{{
    {operation::balancing, "balancing"},
    {operation::asleep, "asleep"},
    {1U << 14U, "charge-disabled"},
    {1U << 13U, "discharge-disabled"},
}};

inline constexpr std::array<Flag, 3> gauging_flags{{
    {1U << 4U, "balancing-possible"},
    {1U << 1U, "fully-charged"},
    {1U << 0U, "fully-discharged"},
}};

/// In the gauging status of a part that learns each cell's capacity.
inline constexpr std::array<Flag, 3> learning_flags{{
    {1U << 12U, "learning"},
    {1U << 11U, "voltage-fit-for-learning"},
    {1U << 8U, "rested"},
}};

inline constexpr std::array<AlarmBits, 8> safety_alarms{{
    {0x0000'4001, Alarm::cell_undervoltage},
    {0x0000'0002, Alarm::cell_overvoltage},
    {0x0000'000C, Alarm::charge_overcurrent},
    {0x0000'00F0, Alarm::discharge_overcurrent},
    {0x0000'0F00, Alarm::short_circuit},
    {0x0001'3000, Alarm::overtemperature},
    {0x0C00'0000, Alarm::undertemperature},
    {0xF3FE'8000, Alarm::chip_fault},  // time-outs and the like, which vary with the firmware
}};

}  // namespace cellkeeper::gauge
