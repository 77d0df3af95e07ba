#include "sim/bq769x2/data_memory.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq769x2 {
namespace {

/// Signed if its minimum is negative.
struct Entry {
    unsigned address;
    unsigned bytes;
    int initial;
    int min = 0;
    int max = 0xFFFF;
};

constexpr Entry celsius(unsigned address, int initial) {
    return {address, 1, initial, -128, 127};
}

constexpr Entry gain(unsigned address, double initial) {
    return {address, 4, std::bit_cast<int>(static_cast<float>(initial))};
}

constexpr double default_cc_gain = 7.4768;
constexpr unsigned temperature_offsets = 0x91CA;
constexpr unsigned last_key = 0x925E;

constexpr auto entries = std::to_array<Entry>({
    gain(setting::cc_gain, default_cc_gain),
    gain(setting::capacity_gain, (default_cc_gain * capacity_gain_per_cc_gain)),
    {setting::power_config, 2, 0x2982, 0, 0x3FFF},
    {setting::reg12_config, 1, 0},
    {setting::reg0_config, 1, 0, 0, 0x03},
    {0x923F, 2, 0, 0, 0x7FFF},    // shutdown cell voltage
    {0x9241, 2, 600, 0, 0x7FFF},  // shutdown stack voltage
    {0x9244, 1, 85},              // shutdown die temperature
    {0x9245, 1, 5},               // its delay
    {setting::sleep_current, 2, 20, 0, 0x7FFF},
    {setting::voltage_time, 1, 5, 1},
    {setting::sleep_hold_off, 1, 10},
    {setting::protection_config, 2, 0x0002, 0, 0x07FF},
    {setting::protections, 1, 0x88},
    {setting::protections + 1, 2, 0},
    {setting::chg_protections, 1, 0x98},
    {setting::chg_protections + 1, 2, 0x56D5},
    {setting::dsg_protections, 1, 0xE4},
    {setting::dsg_protections + 1, 2, 0xE2E6},
    {setting::alarm_mask, 2, 0xF800},
    {setting::alert_masks, 3, 0xF4F7FC, 0, 0xFFFFFF},
    {setting::body_diode, 2, 50, 0, 0x7FFF},
    {setting::cuv, 1, 50, 20, 90},
    {setting::cuv + 1, 2, 74, 1, 2047},
    {setting::cov, 1, 86, 20, 110},
    {setting::cov + 1, 2, 74, 1, 2047},
    {setting::cuv_hysteresis, 1, 2, 2, 20},
    {setting::cov_hysteresis, 1, 2, 2, 20},
    {setting::occ, 1, 2, 2, 62},
    {setting::occ + 1, 1, 4, 1, 127},
    {setting::ocd1, 1, 4, 2, 100},
    {setting::ocd1 + 1, 1, 1, 1, 127},
    {setting::ocd2, 1, 3, 2, 100},
    {setting::ocd2 + 1, 1, 7, 1, 127},
    {setting::scd, 1, 0, 0, 15},
    {setting::scd + 1, 1, 2, 1, 31},
    {setting::occ_recovery, 2, -200, -0x8000},
    {setting::ocd_recovery, 2, 200, -0x8000},
    {setting::ocd_latch, 1, 0},
    {setting::ocd_latch + 1, 1, 10},
    {setting::ocd_latch + 2, 1, 15},
    {setting::ocd_latch + 3, 2, 200, -0x8000},
    {setting::scd_recovery_time, 1, 5},
    {setting::scd_latch, 1, 0},
    {setting::scd_latch + 1, 1, 10},
    {setting::scd_latch + 2, 1, 15},
    {setting::scd_latch + 3, 2, 200, -0x8000},
    celsius(setting::otc, 55),
    {setting::otc + 1, 1, 2},
    celsius(setting::otc + 2, 50),
    celsius(setting::otd, 60),
    {setting::otd + 1, 1, 2},
    celsius(setting::otd + 2, 55),
    {setting::otf, 1, 80},
    {setting::otf + 1, 1, 2},
    {setting::otf + 2, 1, 65},
    celsius(setting::otint, 85),
    {setting::otint + 1, 1, 2},
    celsius(setting::otint + 2, 80),
    celsius(setting::utc, 0),
    {setting::utc + 1, 1, 2},
    celsius(setting::utc + 2, 5),
    celsius(setting::utd, 0),
    {setting::utd + 1, 1, 2},
    celsius(setting::utd + 2, 5),
    celsius(setting::utint, -20),
    {setting::utint + 1, 1, 2},
    celsius(setting::utint + 2, -15),
    {setting::recovery_time, 1, 3},
    {setting::host_watchdog, 2, 60},
    {setting::pin_configs, 3, 0, 0, 0xFFFFFF},      // CFETOFF, DFETOFF, ALERT
    {setting::pin_configs + 3, 1, 0x07},            // TS1
    {setting::pin_configs + 4, 2, 0},               // TS2, TS3
    {setting::pin_configs + 6, 3, 0, 0, 0xFFFFFF},  // HDQ, DCHG, DDSG
    {setting::da_config, 1, 0x05, 0, 0x1F},
    {setting::vcell_mode, 2, 0},
    {setting::fet_options, 1, 0x0D, 0, 0x3F},
    {setting::charge_pump, 1, 0x01, 0, 0x07},
    {setting::predischarge_timeout, 1, 5},
    {setting::predischarge_delta, 1, 50},
    {setting::dsg_threshold, 2, 100, 0, 0x7FFF},
    {setting::chg_threshold, 2, 50, 0, 0x7FFF},
    {0x9314, 1, 5},  // open-wire check period
    {setting::balancing_config, 1, 0, 0, 0x1F},
    celsius(setting::balancing_cold, -20),
    celsius(setting::balancing_hot, 60),
    celsius(setting::balancing_die, 70),
    {setting::balancing_interval, 1, 20, 1},
    {setting::balancing_max_cells, 1, 1, 0, 16},
    {setting::balancing_in_charge, 2, 3900, 0, 0x7FFF},
    {setting::balancing_in_charge + 2, 1, 40},
    {setting::balancing_in_charge + 3, 1, 20},
    {setting::balancing_at_rest, 2, 3900, 0, 0x7FFF},
    {setting::balancing_at_rest + 2, 1, 40},
    {setting::balancing_at_rest + 3, 1, 20},
    {setting::mfg_status_init, 2, 0x0040, 0, 0x00D0},
});

/// The rule that a write breaks at an address that has no entry.
std::string_view rule_against(unsigned address) {
    if (address < setting::power_config) {
        return "write to calibration";
    }
    if (address == setting::comm_type || address == setting::i2c_address) {
        return "write to Comm Type or the I2C address";
    }
    return address >= setting::security && address <= last_key ? "write to the security settings"
                                                               : "write to unmapped data memory";
}

}  // namespace

DataMemory::DataMemory(Model model, BusOptions otp) : MemoryImage(base, size, junk), model_(model) {
    for (const Entry& entry : entries) {
        set(entry.address, entry.bytes, entry.initial);
    }
    for (unsigned sensor = 0; sensor < 10; ++sensor) {
        set(temperature_offsets + sensor, 1, 0);
    }
    set(setting::comm_type, 1, otp.crc ? 0x12 : 0);
    set(setting::i2c_address, 1, otp.address == BusOptions{}.address ? 0 : otp.address * 2);
    set(setting::security, 1, 0);
}

bool DataMemory::contains(unsigned address) {
    return address >= base && address < end;
}

double DataMemory::f4(unsigned address) const {
    return std::bit_cast<float>(get(address, 4));
}

unsigned DataMemory::used_slots() const {
    const unsigned slots = u2(setting::vcell_mode) & model_.valid_slots;
    return slots == 0 ? model_.valid_slots : slots;
}

void DataMemory::write(unsigned address, std::span<const std::uint8_t> data, ViolationLog& log) {
    for (unsigned offset = 0; offset < data.size(); ++offset) {
        set(address + offset, 1, data[offset]);
    }
    for (unsigned offset = 0; offset < data.size(); ++offset) {
        check(address + offset, log);
    }
}

void DataMemory::check(unsigned address, ViolationLog& log) const {
    const auto* entry = std::ranges::find_if(entries, [&](const Entry& one) {
        return address >= one.address && address < one.address + one.bytes;
    });
    if (entry == entries.end()) {
        log.record(rule_against(address), address);
        return;
    }
    bool in_range = false;
    if (entry->bytes == sizeof(float)) {
        in_range = std::isfinite(f4(entry->address)) && f4(entry->address) > 0;
    } else {
        // Every value of a signed setting is allowed.
        const auto value = static_cast<int>(get(entry->address, entry->bytes));
        in_range = entry->min < 0 || (value >= entry->min && value <= entry->max);
    }
    if (!in_range) {
        log.record("setting out of range", entry->address);
    }
    if (entry->address == setting::vcell_mode && !vcell_mode_is_legal()) {
        log.record("illegal Vcell Mode", u2(setting::vcell_mode));
    }
}

bool DataMemory::vcell_mode_is_legal() const {
    const unsigned slots = u2(setting::vcell_mode);
    const unsigned required = bit_of(1) | bit_of(2) | bit_of(model_.top_slot());
    return slots == 0 || ((slots & ~model_.valid_slots) == 0 && (slots & required) == required);
}

}  // namespace cellkeeper::sim::bq769x2
