#pragma once

#include <cstddef>
#include <cstdint>

namespace cellkeeper::bq76pl455a {

namespace reg {
inline constexpr std::uint8_t cmd = 0x02;
inline constexpr std::uint8_t channels = 0x03;
inline constexpr std::uint8_t oversmpl = 0x07;
inline constexpr std::uint8_t addr = 0x0A;
inline constexpr std::uint8_t dev_ctrl = 0x0C;
inline constexpr std::uint8_t nchan = 0x0D;
inline constexpr std::uint8_t devconfig = 0x0E;
inline constexpr std::uint8_t pwrconfig = 0x0F;
inline constexpr std::uint8_t comconfig = 0x10;
inline constexpr std::uint8_t cbconfig = 0x13;
inline constexpr std::uint8_t cbenbl = 0x14;
inline constexpr std::uint8_t tstconfig = 0x1E;
inline constexpr std::uint8_t cto = 0x28;
inline constexpr std::uint8_t am_per = 0x32;
inline constexpr std::uint8_t smpl_dly1 = 0x3D;
inline constexpr std::uint8_t cell_sper = 0x3E;
inline constexpr std::uint8_t aux_sper = 0x3F;
inline constexpr std::uint8_t test_sper = 0x43;
inline constexpr std::uint8_t status = 0x51;
inline constexpr std::uint8_t fault_sum = 0x52;
inline constexpr std::uint8_t fault_sys = 0x60;
inline constexpr std::uint8_t fault_dev = 0x61;
inline constexpr std::uint8_t mask_comm = 0x68;
inline constexpr std::uint8_t mask_sys = 0x6A;
inline constexpr std::uint8_t mask_dev = 0x6B;
inline constexpr std::uint8_t fo_ctrl = 0x6E;
inline constexpr std::uint8_t comp_uv = 0x8C;
inline constexpr std::uint8_t comp_ov = 0x8D;
inline constexpr std::uint8_t cell_uv = 0x8E;
inline constexpr std::uint8_t cell_ov = 0x90;
inline constexpr std::uint8_t aux0_uv = 0x92;  ///< then its OV, and so on for each AUX input
}  // namespace reg

inline constexpr std::size_t aux_count = 8;

inline constexpr std::uint8_t cmd_sample = 0x00;
inline constexpr std::uint8_t dev_ctrl_soft_reset = 0x80;
inline constexpr std::uint8_t dev_ctrl_auto_address = 0x08;
inline constexpr std::uint8_t devconfig_auto_address =
    0x10;  ///< with comparators on, faults latched
inline constexpr std::uint16_t tstconfig_module_on = 0x0001;

/// The shortest timer that outlasts a slow poll; a fault stops it early.
inline constexpr std::uint8_t cbconfig_one_minute = 0x20;
inline constexpr std::uint8_t cto_fault_after_5_s = 0x05;
inline constexpr std::uint8_t cto_shutdown_after_1_h = 0xD0;  ///< as from the factory

namespace comconfig {
inline constexpr std::uint16_t baud_250k = 0x1000;
inline constexpr std::uint16_t uart_tx = 0x0080;
inline constexpr std::uint16_t rx_from_above = 0x0040;
inline constexpr std::uint16_t tx_downward = 0x0020;
}  // namespace comconfig

/// Results come in this order, the highest bit first.
namespace channel {
inline constexpr unsigned first_cell_bit = 16;
inline constexpr unsigned first_aux_bit = 8;
inline constexpr unsigned analog_die_bit = 6;
inline constexpr unsigned module_bit = 1;
}  // namespace channel

namespace status {
inline constexpr std::uint8_t latched = 0x38;
inline constexpr std::uint8_t new_data = 0x02;
inline constexpr std::uint8_t initialising = 0x01;
}  // namespace status

namespace fault_sum {
inline constexpr std::uint16_t all = 0xFFC0;
inline constexpr std::uint16_t thermistors = 0x3000;
inline constexpr std::uint16_t comparator_uv = 0x0800;
inline constexpr std::uint16_t comparator_ov = 0x0400;
inline constexpr std::uint16_t system = 0x0100;
}  // namespace fault_sum

namespace fault_sys {
inline constexpr std::uint8_t reset = 0x80;
inline constexpr std::uint8_t overheated = 0x10;
inline constexpr std::uint8_t supplies = 0x0F;
inline constexpr std::uint8_t all_but_reset = 0x7F;
}  // namespace fault_sys

inline constexpr std::uint16_t fault_dev_user_checksum = 0x8000;

inline constexpr double count_v = 5.0 / 65535;
inline constexpr std::uint16_t highest_threshold = 0xFFFC;
inline constexpr double highest_valid_cell_v = 4.95;
inline constexpr double module_divider = 25;
inline constexpr double die_zero_v = 1.8078;
inline constexpr double die_k_per_v = 147.514;

}  // namespace cellkeeper::bq76pl455a
