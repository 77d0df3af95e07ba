#pragma once

#include <cstddef>
#include <cstdint>

namespace cellkeeper::bq79616 {

namespace reg {
inline constexpr std::uint16_t dev_conf = 0x0002;
inline constexpr std::uint16_t active_cell = 0x0003;
inline constexpr std::uint16_t adc_conf1 = 0x0007;
inline constexpr std::uint16_t ov_thresh = 0x0009;
inline constexpr std::uint16_t uv_thresh = 0x000A;
inline constexpr std::uint16_t otut_thresh = 0x000B;
inline constexpr std::uint16_t gpio_conf1 = 0x000E;
inline constexpr std::uint16_t fault_msk1 = 0x0016;
inline constexpr std::uint16_t fault_msk2 = 0x0017;
inline constexpr std::uint16_t comm_timeout_conf = 0x0019;

inline constexpr std::uint16_t dir0_addr = 0x0306;
inline constexpr std::uint16_t comm_ctrl = 0x0308;
inline constexpr std::uint16_t control1 = 0x0309;
inline constexpr std::uint16_t control2 = 0x030A;
inline constexpr std::uint16_t adc_ctrl1 = 0x030D;
inline constexpr std::uint16_t adc_ctrl3 = 0x030F;
inline constexpr std::uint16_t cb_cell16_ctrl = 0x0318;  ///< the timers run down to cell 1
inline constexpr std::uint16_t vcb_done_thresh = 0x032A;
inline constexpr std::uint16_t otcb_thresh = 0x032B;
inline constexpr std::uint16_t ovuv_ctrl = 0x032C;
inline constexpr std::uint16_t otut_ctrl = 0x032D;
inline constexpr std::uint16_t bal_ctrl2 = 0x032F;
inline constexpr std::uint16_t bal_ctrl3 = 0x0330;
inline constexpr std::uint16_t fault_rst1 = 0x0331;
inline constexpr std::uint16_t first_sync = 0x0343;  ///< eight that serve to train the clocks
inline constexpr std::uint16_t last_sync = 0x034A;

inline constexpr std::uint16_t adc_stat1 = 0x0527;
inline constexpr std::uint16_t bal_stat = 0x052B;
inline constexpr std::uint16_t dev_stat = 0x052C;
inline constexpr std::uint16_t fault_summary = 0x052D;
inline constexpr std::uint16_t fault_sys = 0x0536;
inline constexpr std::uint16_t fault_ov = 0x053C;
inline constexpr std::uint16_t fault_uv = 0x053E;
inline constexpr std::uint16_t cb_complete = 0x0556;
inline constexpr std::uint16_t bal_time = 0x0558;

inline constexpr std::uint16_t vcell16 = 0x0568;  ///< the cells run down to cell 1
inline constexpr std::uint16_t tsref = 0x058C;
inline constexpr std::uint16_t gpio1 = 0x058E;
inline constexpr std::uint16_t die_temp1 = 0x05AE;
inline constexpr std::uint16_t aux_bat = 0x05B6;
}  // namespace reg

inline constexpr std::size_t gpio_count = 8;

inline constexpr std::uint8_t dev_conf_no_neighbours = 0x54;  ///< as at reset
inline constexpr std::uint8_t gpio_is_thermistor = 1;
inline constexpr std::uint8_t comm_ctrl_stack = 0x02;
inline constexpr std::uint8_t comm_ctrl_top = 0x01;
inline constexpr std::uint8_t control1_addr_wr = 0x01;
inline constexpr std::uint8_t control2_tsref_en = 0x01;
inline constexpr std::uint8_t adc_go_continuous = 0x06;
inline constexpr std::uint8_t adc_go_filtered = 0x0E;  ///< continuous, with the cells' low-pass
inline constexpr std::uint8_t comparator_go = 0x05;
inline constexpr std::uint8_t adc_stat1_main_ready = 0x01;
inline constexpr std::uint8_t timer_10_s = 1;
inline constexpr std::uint8_t bal_time_steps = 0x7F;  ///< all set if the timer does not run

/// COMM_TIMEOUT_CONF: shut down after this much silence.
namespace shutdown_after {
inline constexpr std::uint8_t ten_seconds = 0x0B;
inline constexpr std::uint8_t one_minute = 0x0C;
inline constexpr std::uint8_t ten_minutes = 0x0D;
}  // namespace shutdown_after

namespace bal_ctrl2 {
inline constexpr std::uint8_t pause = 0x40;
inline constexpr std::uint8_t stop_on_fault = 0x20;
inline constexpr std::uint8_t pause_when_hot = 0x10;
inline constexpr std::uint8_t go = 0x02;
}  // namespace bal_ctrl2

namespace bal_stat {
inline constexpr std::uint8_t refused = 0x80;
inline constexpr std::uint8_t too_hot = 0x40;
inline constexpr std::uint8_t paused = 0x20;
inline constexpr std::uint8_t running = 0x08;
}  // namespace bal_stat

namespace dev_stat {
inline constexpr std::uint8_t otut_run = 0x10;
inline constexpr std::uint8_t ovuv_run = 0x08;
inline constexpr std::uint8_t aux_run = 0x02;
inline constexpr std::uint8_t main_run = 0x01;
}  // namespace dev_stat

namespace msk1 {
inline constexpr std::uint8_t ut = 0x40;
inline constexpr std::uint8_t ot = 0x20;
inline constexpr std::uint8_t uv = 0x10;
inline constexpr std::uint8_t ov = 0x08;
inline constexpr std::uint8_t diagnostics = 0x04;
}  // namespace msk1

namespace msk2 {
inline constexpr std::uint8_t settings_crc = 0x40;
inline constexpr std::uint8_t upper_chips = 0x10;  ///< how their faults reach the fault pin
inline constexpr std::uint8_t communication = 0x0F;
}  // namespace msk2

inline constexpr std::uint8_t summary_internal = 0xE1;  ///< PROT, COMP, OTP and PWR
inline constexpr std::uint8_t sys_reset = 0x10;
inline constexpr std::uint8_t sys_oscillator = 0x80;
inline constexpr std::uint8_t sys_overheated = 0x03;

inline constexpr std::uint16_t never_converted = 0x8000;
inline constexpr double cell_count_v = 190.73e-6;
inline constexpr double tsref_count_v = 169.54e-6;
inline constexpr double gpio_count_v = 152.59e-6;
inline constexpr double die_count_c = 0.025;
inline constexpr double bat_count_v = 3.05e-3;

}  // namespace cellkeeper::bq79616
