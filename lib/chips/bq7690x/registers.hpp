#pragma once

#include <array>
#include <cstdint>

#include "chips/common/alarm_bits.hpp"
#include "chips/common/data_memory.hpp"

// From the BQ76907 Technical Reference Manual (SLUUCJ0); the BQ76905 has the same map.
namespace cellkeeper::bq7690x {

namespace reg {
inline constexpr std::uint8_t safety_status_a = 0x03;  // then Safety Alert B, Safety Status B
inline constexpr std::uint8_t battery_status = 0x12;
inline constexpr std::uint8_t stack_voltage = 0x26;  // then the die and the TS pin
inline constexpr std::uint8_t raw_current = 0x36;    // then the calibrated current
inline constexpr std::uint8_t mean_current = 0x3C;
inline constexpr std::uint8_t fet_control = 0x68;
inline constexpr std::uint8_t regout_control = 0x69;
}  // namespace reg

namespace status {
inline constexpr std::uint16_t sleep = 1U << 15U;
inline constexpr std::uint16_t deepsleep = 1U << 14U;
inline constexpr std::uint16_t security = 3U << 10U;
inline constexpr std::uint16_t full_access = 1U << 10U;
inline constexpr std::uint16_t fet_en = 1U << 8U;
inline constexpr std::uint16_t por = 1U << 7U;
inline constexpr std::uint16_t sleep_en = 1U << 6U;
inline constexpr std::uint16_t cfgupdate = 1U << 5U;
inline constexpr std::uint16_t charge_fet = 1U << 3U;
inline constexpr std::uint16_t discharge_fet = 1U << 2U;
}  // namespace status

inline constexpr std::uint16_t alarm_adscan = 1U << 6U;
inline constexpr std::uint8_t fet_control_charge_off = 0x08;
inline constexpr std::uint8_t fet_control_discharge_off = 0x04;
inline constexpr std::uint32_t fet_options_host_may_block = 0x40;
inline constexpr std::uint8_t regout_enable = 0x08;
inline constexpr std::uint8_t regout_settings = 0x0F;

/// Over Safety Status A in the high byte and Safety Status B in the low one.
inline constexpr std::array<AlarmBits, 9> safety_alarms{{
    {0x8000, Alarm::cell_overvoltage},
    {0x4000, Alarm::cell_undervoltage},
    {0x2000, Alarm::short_circuit},
    {0x1800, Alarm::discharge_overcurrent},
    {0x0400, Alarm::charge_overcurrent},
    {0x00C0, Alarm::overtemperature},
    {0x0030, Alarm::undertemperature},
    {0x0008, Alarm::die_overtemperature},
    {0x0307, Alarm::chip_fault},  // CURLATCH, REGOUT, HWD, VREF, VSS
}};

namespace subcommand {
inline constexpr std::uint16_t exit_deepsleep = 0x000E;
inline constexpr std::uint16_t reset = 0x0012;
inline constexpr std::uint16_t cb_active_cells = 0x0083;
inline constexpr std::uint16_t sleep_disable = 0x009A;
}  // namespace subcommand

// Everything below 0x9014 is factory trim, which is never written.
namespace memory {
inline constexpr Field curr_gain{"Curr Gain", 0x9006, 2};
inline constexpr Field cc1_gain{"CC1 Gain", 0x900A, 2};
inline constexpr Field power_config{"Power Config", 0x9014};
inline constexpr Field regout_config{"REGOUT Config", 0x9015};
inline constexpr Field i2c_config{"I2C Config", 0x9017, 2};
inline constexpr Field da_config{"DA Config", 0x9019, 2};
inline constexpr Field vcell_mode{"Vcell Mode", 0x901B};
inline constexpr Field fet_options{"FET Options", 0x901E};
inline constexpr Field balancing_config{"Balancing Configuration", 0x9020};
inline constexpr Field min_temp_threshold{"Min Temp Threshold", 0x9021};
inline constexpr Field max_temp_threshold{"Max Temp Threshold", 0x9022};
inline constexpr Field max_internal_temp{"Max Internal Temp", 0x9023};
inline constexpr Field protections_a{"Enabled Protections A", 0x9024};
inline constexpr Field protections_b{"Enabled Protections B", 0x9025};
inline constexpr Field dsg_fet_protections{"DSG FET Protections A", 0x9026};
inline constexpr Field chg_fet_protections{"CHG FET Protections A", 0x9027};
inline constexpr Field body_diode_threshold{"Body Diode Threshold", 0x9029, 2};
inline constexpr Field cuv_threshold{"CUV Threshold", 0x902E, 2};
inline constexpr Field cuv_delay{"CUV Delay", 0x9030};
inline constexpr Field cov_threshold{"COV Threshold", 0x9032, 2};
inline constexpr Field cov_delay{"COV Delay", 0x9034};
inline constexpr Field occ_threshold{"OCC Threshold", 0x9036};
inline constexpr Field occ_delay{"OCC Delay", 0x9037};
inline constexpr Field ocd1_threshold{"OCD1 Threshold", 0x9038};
inline constexpr Field ocd1_delay{"OCD1 Delay", 0x9039};
inline constexpr Field ocd2_threshold{"OCD2 Threshold", 0x903A};
inline constexpr Field scd_threshold{"SCD Threshold", 0x903C};
inline constexpr Field scd_delay{"SCD Delay", 0x903D};
inline constexpr Field current_recovery_time{"Current Recovery Time", 0x903F};
inline constexpr Field otc_threshold{"OTC Threshold", 0x9040};
inline constexpr Field otc_recovery{"OTC Recovery", 0x9042};
inline constexpr Field utc_threshold{"UTC Threshold", 0x9043};
inline constexpr Field utc_recovery{"UTC Recovery", 0x9045};
inline constexpr Field otd_threshold{"OTD Threshold", 0x9046};
inline constexpr Field otd_recovery{"OTD Recovery", 0x9048};
inline constexpr Field utd_threshold{"UTD Threshold", 0x9049};
inline constexpr Field utd_recovery{"UTD Recovery", 0x904B};
}  // namespace memory

}  // namespace cellkeeper::bq7690x
