#pragma once

#include <array>
#include <cstdint>

#include "chips/common/alarm_bits.hpp"
#include "transport/bytes.hpp"

// From the BQ769x0 data sheet (SLUSBK2). Words are big-endian.
namespace cellkeeper::bq769x0 {

inline constexpr unsigned inputs_per_group = 5;

namespace reg {
inline constexpr std::uint8_t sys_stat = 0x00;
inline constexpr std::uint8_t cellbal1 = 0x01;  // one per group
inline constexpr std::uint8_t sys_ctrl1 = 0x04;
inline constexpr std::uint8_t sys_ctrl2 = 0x05;
inline constexpr std::uint8_t protect1 = 0x06;
inline constexpr std::uint8_t protect2 = 0x07;
inline constexpr std::uint8_t protect3 = 0x08;
inline constexpr std::uint8_t ov_trip = 0x09;
inline constexpr std::uint8_t uv_trip = 0x0A;
inline constexpr std::uint8_t cc_cfg = 0x0B;
inline constexpr std::uint8_t vc1 = 0x0C;
inline constexpr std::uint8_t bat = 0x2A;
inline constexpr std::uint8_t ts1 = 0x2C;  // one per group
inline constexpr std::uint8_t cc = 0x32;
inline constexpr std::uint8_t adc_gain1 = 0x50;  // then ADCOFFSET
inline constexpr std::uint8_t adc_gain2 = 0x59;
}  // namespace reg

namespace stat {
inline constexpr std::uint8_t cc_ready = 1U << 7U;
inline constexpr std::uint8_t device_xready = 1U << 5U;
inline constexpr std::uint8_t ovrd_alert = 1U << 4U;
inline constexpr std::uint8_t uv = 1U << 3U;
inline constexpr std::uint8_t ov = 1U << 2U;
inline constexpr std::uint8_t scd = 1U << 1U;
inline constexpr std::uint8_t ocd = 1U << 0U;
}  // namespace stat

inline constexpr std::uint8_t ctrl1_load_present = 1U << 7U;
inline constexpr std::uint8_t ctrl1_adc_en = 1U << 4U;
inline constexpr std::uint8_t ctrl1_thermistors = 1U << 3U;
inline constexpr std::uint8_t ctrl2_cc_en = 1U << 6U;
inline constexpr std::uint8_t ctrl2_dsg_on = 1U << 1U;
inline constexpr std::uint8_t ctrl2_chg_on = 1U << 0U;
inline constexpr std::uint8_t ctrl2_fets = ctrl2_dsg_on | ctrl2_chg_on;
inline constexpr std::uint8_t cellbal_inputs = 0x1F;
inline constexpr std::uint8_t cc_cfg_value = 0x19;

inline constexpr std::array<AlarmBits, 5> stat_alarms{{
    {stat::ov, Alarm::cell_overvoltage},
    {stat::uv, Alarm::cell_undervoltage},
    {stat::scd, Alarm::short_circuit},
    {stat::ocd, Alarm::discharge_overcurrent},
    {stat::device_xready | stat::ovrd_alert, Alarm::chip_fault},
}};

/// Cells and temperatures have 14 bits.
constexpr unsigned adc_count(ByteView bytes, std::size_t word) {
    return be_u16(bytes, 2 * word) & 0x3FFFU;
}

}  // namespace cellkeeper::bq769x0
