#pragma once

#include <array>

namespace cellkeeper::sim::bq769x0 {

namespace reg {
inline constexpr unsigned sys_stat = 0x00;
inline constexpr unsigned cellbal1 = 0x01;
inline constexpr unsigned sys_ctrl1 = 0x04;
inline constexpr unsigned sys_ctrl2 = 0x05;
inline constexpr unsigned protect1 = 0x06;
inline constexpr unsigned protect2 = 0x07;
inline constexpr unsigned protect3 = 0x08;
inline constexpr unsigned ov_trip = 0x09;
inline constexpr unsigned uv_trip = 0x0A;
inline constexpr unsigned cc_cfg = 0x0B;
inline constexpr unsigned vc1 = 0x0C;
inline constexpr unsigned bat = 0x2A;
inline constexpr unsigned ts1 = 0x2C;
inline constexpr unsigned cc = 0x32;
inline constexpr unsigned adc_gain1 = 0x50;
inline constexpr unsigned adc_offset = 0x51;
inline constexpr unsigned adc_gain2 = 0x59;
}  // namespace reg

/// The bits of SYS_STAT.
namespace flag {
inline constexpr unsigned cc_ready = 0x80;
inline constexpr unsigned xready = 0x20;
inline constexpr unsigned ovrd_alert = 0x10;
inline constexpr unsigned uv = 0x08;
inline constexpr unsigned ov = 0x04;
inline constexpr unsigned scd = 0x02;
inline constexpr unsigned ocd = 0x01;
}  // namespace flag

namespace ctrl1 {
inline constexpr unsigned load_present = 0x80;
inline constexpr unsigned adc_en = 0x10;
inline constexpr unsigned temp_sel = 0x08;
inline constexpr unsigned shut = 0x03;
}  // namespace ctrl1

namespace ctrl2 {
inline constexpr unsigned delay_dis = 0x80;
inline constexpr unsigned cc_en = 0x40;
inline constexpr unsigned cc_oneshot = 0x20;
inline constexpr unsigned dsg_on = 0x02;
inline constexpr unsigned chg_on = 0x01;
}  // namespace ctrl2

/// The registers that a host may write, by address.
using Controls = std::array<unsigned, reg::vc1>;

inline constexpr Controls controls_after_boot{flag::xready, 0, 0, 0, 0, 0, 0, 0, 0, 0xAC, 0x97, 0};
inline constexpr Controls writable_bits{0xBF, 0x1F, 0x1F, 0x1F, 0x1B, 0xE3,
                                        0x9F, 0x7F, 0xF0, 0xFF, 0xFF, 0xFF};

}  // namespace cellkeeper::sim::bq769x0
