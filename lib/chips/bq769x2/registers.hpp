#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "chips/common/alarm_bits.hpp"
#include "chips/common/data_memory.hpp"

// From the BQ76942 Technical Reference Manual (SLUUBY1); the family has one map. An input, which TI
// also calls a slot, is a place in that map: the BQ769142 has none numbered 13 or 15.
namespace cellkeeper::bq769x2 {

namespace reg {
inline constexpr std::uint8_t control_status = 0x00;
inline constexpr std::uint8_t safety_status_a = 0x03;  // B and C follow, two apart
inline constexpr std::uint8_t pf_status_a = 0x0B;      // B, C and D likewise
inline constexpr std::uint8_t pf_alert_b = 0x0C;
inline constexpr std::uint8_t battery_status = 0x12;
inline constexpr std::uint8_t stack_voltage = 0x34;
inline constexpr std::uint8_t die_temperature = 0x68;
inline constexpr std::uint8_t first_pin_temperature = 0x6A;
inline constexpr std::uint8_t fet_status = 0x7F;
}  // namespace reg

/// In the order of their temperatures and of their configurations.
inline constexpr std::array<std::string_view, 9> pins{"cfetoff", "dfetoff", "alert", "ts1", "ts2",
                                                      "ts3",     "hdq",     "dchg",  "ddsg"};

namespace status {
inline constexpr std::uint16_t sleep = 1U << 15U;
inline constexpr std::uint16_t reserved = 1U << 14U;
inline constexpr std::uint16_t permanent_failure = 1U << 12U;
inline constexpr std::uint16_t fuse = 1U << 10U;
inline constexpr std::uint16_t security = 3U << 8U;
inline constexpr std::uint16_t full_access = 1U << 8U;
inline constexpr std::uint16_t sealed = 3U << 8U;
inline constexpr std::uint16_t por = 1U << 3U;
inline constexpr std::uint16_t sleep_en = 1U << 2U;
inline constexpr std::uint16_t cfgupdate = 1U << 0U;
}  // namespace status

inline constexpr std::uint8_t control_deepsleep = 1U << 2U;
inline constexpr std::uint16_t alarm_fullscan = 1U << 7U;
inline constexpr std::uint16_t alarm_adscan = 1U << 1U;
inline constexpr std::uint8_t fet_charge = 1U << 0U;
inline constexpr std::uint8_t fet_discharge = 1U << 2U;

namespace fet_option {
inline constexpr std::uint32_t series = 1U << 0U;
inline constexpr std::uint32_t host_may_block = 1U << 2U;
inline constexpr std::uint32_t chip_drives = 1U << 3U;
inline constexpr std::uint32_t predischarge = 1U << 4U;
inline constexpr std::uint32_t start_blocked = 1U << 5U;
}  // namespace fet_option

inline constexpr std::uint16_t manufacturing_fet_en = 1U << 4U;
inline constexpr std::uint32_t balance_in_charge = 1U << 0U;
inline constexpr std::uint32_t balance_at_rest = 1U << 1U;
inline constexpr std::uint32_t da_stack_in_10_mv = 1U << 2U;
inline constexpr std::uint32_t da_current_unit = 3U;

/// Over Safety Status A, B and C, from the high byte down.
inline constexpr std::array<AlarmBits, 9> safety_alarms{{
    {0x080010, Alarm::cell_overvoltage},
    {0x040000, Alarm::cell_undervoltage},
    {0x800040, Alarm::short_circuit},
    {0x6000A0, Alarm::discharge_overcurrent},
    {0x100000, Alarm::charge_overcurrent},
    {0x00B000, Alarm::overtemperature},
    {0x000700, Alarm::undertemperature},
    {0x004000, Alarm::die_overtemperature},
    {0x000006, Alarm::chip_fault},  // precharge time-out, host watchdog
}};

namespace subcommand {
inline constexpr std::uint16_t exit_deepsleep = 0x000E;
inline constexpr std::uint16_t reset = 0x0012;
inline constexpr std::uint16_t manufacturing_status = 0x0057;
inline constexpr std::uint16_t dastatus5 = 0x0075;
inline constexpr std::uint16_t cb_active_cells = 0x0083;
inline constexpr std::uint16_t dsg_pdsg_off = 0x0093;
inline constexpr std::uint16_t chg_pchg_off = 0x0094;
inline constexpr std::uint16_t all_fets_on = 0x0096;
inline constexpr std::uint16_t fet_control = 0x0097;
inline constexpr std::uint16_t sleep_disable = 0x009A;
}  // namespace subcommand

namespace memory {
inline constexpr Field cc_gain{"CC Gain", 0x91A8, 4};
inline constexpr Field capacity_gain{"Capacity Gain", 0x91AC, 4};
inline constexpr Field power_config{"Power Config", 0x9234, 2};
inline constexpr Field reg12_config{"REG12 Config", 0x9236};
inline constexpr Field reg0_config{"REG0 Config", 0x9237};
inline constexpr Field protections_a{"Enabled Protections A", 0x9261};
inline constexpr Field protections_b{"Enabled Protections B", 0x9262};
inline constexpr Field chg_fet_protections_a{"CHG FET Protections A", 0x9265};
inline constexpr Field chg_fet_protections_b{"CHG FET Protections B", 0x9266};
inline constexpr Field dsg_fet_protections_a{"DSG FET Protections A", 0x9269};
inline constexpr Field dsg_fet_protections_b{"DSG FET Protections B", 0x926A};
inline constexpr Field body_diode_threshold{"Body Diode Threshold", 0x9273, 2};
inline constexpr Field cuv_threshold{"CUV Threshold", 0x9275};
inline constexpr Field cuv_delay{"CUV Delay", 0x9276, 2};
inline constexpr Field cov_threshold{"COV Threshold", 0x9278};
inline constexpr Field cov_delay{"COV Delay", 0x9279, 2};
inline constexpr Field occ_threshold{"OCC Threshold", 0x9280};
inline constexpr Field occ_delay{"OCC Delay", 0x9281};
inline constexpr Field ocd1_threshold{"OCD1 Threshold", 0x9282};
inline constexpr Field ocd1_delay{"OCD1 Delay", 0x9283};
inline constexpr Field ocd2_threshold{"OCD2 Threshold", 0x9284};
inline constexpr Field scd_threshold{"SCD Threshold", 0x9286};
inline constexpr Field scd_delay{"SCD Delay", 0x9287};
inline constexpr Field occ_recovery_threshold{"OCC Recovery Threshold", 0x9288, 2};
inline constexpr Field ocd_recovery_threshold{"OCD Recovery Threshold", 0x928D, 2};
inline constexpr Field scd_recovery_time{"SCD Recovery Time", 0x9294};
inline constexpr Field otc_threshold{"OTC Threshold", 0x929A};
inline constexpr Field otc_recovery{"OTC Recovery", 0x929C};
inline constexpr Field otd_threshold{"OTD Threshold", 0x929D};
inline constexpr Field otd_recovery{"OTD Recovery", 0x929F};
inline constexpr Field otf_threshold{"OTF Threshold", 0x92A0};
inline constexpr Field otf_recovery{"OTF Recovery", 0x92A2};
inline constexpr Field utc_threshold{"UTC Threshold", 0x92A6};
inline constexpr Field utc_recovery{"UTC Recovery", 0x92A8};
inline constexpr Field utd_threshold{"UTD Threshold", 0x92A9};
inline constexpr Field utd_recovery{"UTD Recovery", 0x92AB};
inline constexpr Field recovery_time{"Recovery Time", 0x92AF};
inline constexpr std::uint16_t first_pin_config = 0x92FA;
inline constexpr Field dchg_pin_config{"DCHG Pin Config", 0x9301};
inline constexpr Field ddsg_pin_config{"DDSG Pin Config", 0x9302};
inline constexpr Field da_configuration{"DA Configuration", 0x9303};
inline constexpr Field vcell_mode{"Vcell Mode", 0x9304, 2};
inline constexpr Field fet_options{"FET Options", 0x9308};
inline constexpr Field charge_pump_control{"Chg Pump Control", 0x9309};
inline constexpr Field predischarge_timeout{"Predischarge Timeout", 0x930E};
inline constexpr Field predischarge_stop_delta{"Predischarge Stop Delta", 0x930F};
inline constexpr Field dsg_current_threshold{"Dsg Current Threshold", 0x9310, 2};
inline constexpr Field chg_current_threshold{"Chg Current Threshold", 0x9312, 2};
inline constexpr Field balancing_config{"Balancing Configuration", 0x9335};
inline constexpr Field min_cell_temp{"Min Cell Temp", 0x9336};
inline constexpr Field max_cell_temp{"Max Cell Temp", 0x9337};
inline constexpr Field max_internal_temp{"Max Internal Temp", 0x9338};
inline constexpr Field balance_interval{"Cell Balance Interval", 0x9339};
inline constexpr Field balance_max_cells{"Cell Balance Max Cells", 0x933A};
inline constexpr Field charge_min_cell_v{"Min Cell V (Charge)", 0x933B, 2};
inline constexpr Field charge_min_delta{"Min Delta (Charge)", 0x933D};
inline constexpr Field charge_stop_delta{"Stop Delta (Charge)", 0x933E};
inline constexpr Field relax_min_cell_v{"Min Cell V (Relax)", 0x933F, 2};
inline constexpr Field relax_min_delta{"Min Delta (Relax)", 0x9341};
inline constexpr Field relax_stop_delta{"Stop Delta (Relax)", 0x9342};
inline constexpr Field mfg_status_init{"Mfg Status Init", 0x9343, 2};
}  // namespace memory

}  // namespace cellkeeper::bq769x2
