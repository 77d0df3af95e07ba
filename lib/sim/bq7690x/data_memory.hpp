#pragma once

#include <cstdint>
#include <span>

#include "sim/memory_image.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq7690x {

/// The addresses that the emulator acts on. A protection's delay and recovery follow its threshold.
namespace setting {
inline constexpr unsigned current_gain = 0x9006;
inline constexpr unsigned cc1_gain = 0x900A;
inline constexpr unsigned ts_offset = 0x900E;
inline constexpr unsigned power_config = 0x9014;
inline constexpr unsigned regout_config = 0x9015;
inline constexpr unsigned i2c_address = 0x9016;
inline constexpr unsigned i2c_config = 0x9017;
inline constexpr unsigned da_config = 0x9019;
inline constexpr unsigned vcell_mode = 0x901B;
inline constexpr unsigned alarm_mask = 0x901C;
inline constexpr unsigned fet_options = 0x901E;
inline constexpr unsigned balancing_config = 0x9020;
inline constexpr unsigned balancing_cold = 0x9021;
inline constexpr unsigned balancing_hot = 0x9022;
inline constexpr unsigned balancing_die = 0x9023;
inline constexpr unsigned protections_a = 0x9024;
inline constexpr unsigned protections_b = 0x9025;
inline constexpr unsigned dsg_protections = 0x9026;
inline constexpr unsigned chg_protections = 0x9027;
inline constexpr unsigned body_diode = 0x9029;
inline constexpr unsigned host_watchdog = 0x902D;
inline constexpr unsigned cuv = 0x902E;
inline constexpr unsigned cov = 0x9032;
inline constexpr unsigned occ = 0x9036;
inline constexpr unsigned ocd1 = 0x9038;
inline constexpr unsigned ocd2 = 0x903A;
inline constexpr unsigned scd = 0x903C;
inline constexpr unsigned current_recovery = 0x903F;
inline constexpr unsigned otc = 0x9040;
inline constexpr unsigned utc = 0x9043;
inline constexpr unsigned otd = 0x9046;
inline constexpr unsigned utd = 0x9049;
inline constexpr unsigned otint = 0x904C;
inline constexpr unsigned sleep_current = 0x904F;
inline constexpr unsigned voltage_time = 0x9051;
inline constexpr unsigned wake_current = 0x9052;
inline constexpr unsigned security = 0x9059;
inline constexpr unsigned keys = 0x905A;
}  // namespace setting

/// This chip's factory trim, with which it measures truly. The nominal gain is 240.
inline constexpr int factory_current_gain = 242;
inline constexpr int factory_ts_offset = 7;

class DataMemory : public MemoryImage {
public:
    /// With the defaults and the factory trim.
    DataMemory();

    [[nodiscard]] static bool contains(unsigned address);

    /// A host's write. Like the chip, it takes what it should not be given.
    void write(unsigned address, std::span<const std::uint8_t> data, unsigned inputs,
               ViolationLog& log);

private:
    static constexpr unsigned base = 0x9000;
};

}  // namespace cellkeeper::sim::bq7690x
