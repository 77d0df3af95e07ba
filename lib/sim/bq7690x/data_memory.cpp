#include "sim/bq7690x/data_memory.hpp"

#include <array>
#include <string_view>

namespace cellkeeper::sim::bq7690x {
namespace {

struct Entry {
    unsigned address;
    unsigned bytes;
    int initial;
    int min = 0;
    int max = 0xFFFF;
    std::string_view forbidden;  ///< the rule that any write breaks
};

constexpr Entry trim(unsigned address, unsigned bytes, int initial) {
    return {address, bytes, initial, 0, 0xFFFF, "write to factory trim"};
}

constexpr Entry security(unsigned address, unsigned bytes, int initial) {
    return {address, bytes, initial, 0, 0xFFFF, "write to the security settings"};
}

constexpr auto entries = std::to_array<Entry>({
    trim(0x9000, 2, 12'113),  // cell gain
    trim(0x9002, 2, 33'871),  // stack gain
    trim(0x9004, 1, 3),       // gain deltas
    trim(0x9005, 1, -2),
    {setting::current_gain, 2, factory_current_gain, 1},
    trim(0x9008, 2, -9),  // its offset
    {setting::cc1_gain, 2, factory_current_gain, 1},
    trim(0x900C, 2, 21),  // its offset
    trim(setting::ts_offset, 2, factory_ts_offset),
    trim(0x9010, 2, 25'390),  // die temperature gain
    trim(0x9012, 2, 303),     // its offset
    {setting::power_config, 1, 0x01},
    {setting::regout_config, 1, 0x0E, 0, 0x0F},
    {setting::i2c_address, 1, 0x08, 0, 0xFF, "write to the I2C address"},
    {setting::i2c_config, 2, 0x3400},
    {setting::da_config, 2, 0, 0, 0x1FF},
    {setting::vcell_mode, 1, 0},
    {setting::alarm_mask, 2, 0xC200},
    {setting::fet_options, 1, 0x18},
    {0x901F, 1, 1},  // charge detector time
    {setting::balancing_config, 1, 0x02, 0, 0x0F},
    {setting::balancing_cold, 1, 255, 1, 127},
    {setting::balancing_hot, 1, 0, 0, 127},
    {setting::balancing_die, 1, 85},
    {setting::protections_a, 1, 0xA1},
    {setting::protections_b, 1, 0, 0, 0x3F},
    {setting::dsg_protections, 1, 0xFF},
    {setting::chg_protections, 1, 0xEF},
    {0x9028, 1, 0x06, 0, 0x07},  // protections of both FETs
    {setting::body_diode, 2, 64, 0, 0x7FFF},
    {0x902B, 1, 0},  // open-wire checks
    {0x902C, 1, 0x10, 0, 0x7F},
    {setting::host_watchdog, 1, 0},
    {setting::cuv, 2, 2500, 0, 5500},
    {setting::cuv + 2, 1, 10, 1, 255},
    {setting::cuv + 3, 1, 2, 0, 3},
    {setting::cov, 2, 4200, 0, 5500},
    {setting::cov + 2, 1, 10, 1, 255},
    {setting::cov + 3, 1, 2, 0, 3},
    {setting::occ, 1, 2, 2, 62},
    {setting::occ + 1, 1, 58},
    {setting::ocd1, 1, 4, 2, 100},
    {setting::ocd1 + 1, 1, 6},
    {setting::ocd2, 1, 3, 2, 100},
    {setting::ocd2 + 1, 1, 19},
    {setting::scd, 1, 0, 0, 15},
    {setting::scd + 1, 1, 1, 0, 10},
    {0x903E, 1, 0, 0, 7},  // latch limit
    {setting::current_recovery, 1, 5},
    {setting::otc, 1, 55},
    {setting::otc + 1, 1, 15},
    {setting::otc + 2, 1, 63},
    {setting::utc, 1, 147},
    {setting::utc + 1, 1, 15},
    {setting::utc + 2, 1, 134},
    {setting::otd, 1, 48},
    {setting::otd + 1, 1, 15},
    {setting::otd + 2, 1, 55},
    {setting::utd, 1, 147},
    {setting::utd + 1, 1, 15},
    {setting::utd + 2, 1, 134},
    {setting::otint, 1, 105, 25, 150},
    {setting::otint + 1, 1, 15},
    {setting::otint + 2, 1, 100, 0, 150},
    {setting::sleep_current, 2, 64, 0, 0x7FFF},
    {setting::voltage_time, 1, 5},
    {setting::wake_current, 1, 1, 1, 10},
    {0x9053, 2, 0, 0, 0x7FFF},  // shutdown by cell, stack, temperature and time
    {0x9055, 2, 0},
    {0x9057, 1, 0},
    {0x9058, 1, 0},
    security(setting::security, 1, 0),
    security(setting::keys, 2, 0x0414),
    security(setting::keys + 2, 2, 0x3672),
    trim(0x9071, 1, 4),  // more gain deltas
    trim(0x9072, 1, -5),
});

bool in_range(const Entry& entry, int value, unsigned inputs) {
    const int max = entry.address == setting::vcell_mode ? static_cast<int>(inputs) : entry.max;
    return value == entry.initial || (value >= entry.min && value <= max);
}

}  // namespace

DataMemory::DataMemory() : MemoryImage(base, 0x73, 0) {
    for (const Entry& entry : entries) {
        set(entry.address, entry.bytes, entry.initial);
    }
}

bool DataMemory::contains(unsigned address) {
    return (address >= base && address <= 0x905D) || address == 0x9071 || address == 0x9072;
}

void DataMemory::write(unsigned address, std::span<const std::uint8_t> data, unsigned inputs,
                       ViolationLog& log) {
    unsigned end = address;
    for (const std::uint8_t value : data) {
        if (!contains(end)) {
            log.record("write to unmapped data memory", end);
            break;
        }
        set(end++, 1, value);
    }
    for (const Entry& entry : entries) {
        if (entry.address >= end || entry.address + entry.bytes <= address) {
            continue;
        }
        const unsigned value = get(entry.address, entry.bytes);
        if (!entry.forbidden.empty()) {
            log.record(entry.forbidden, entry.address);
        } else if (!in_range(entry, static_cast<int>(value), inputs)) {
            log.record("setting out of range", entry.address);
        }
    }
}

}  // namespace cellkeeper::sim::bq7690x
