#pragma once

#include <cstdint>
#include <span>

#include "sim/bq769x2/model.hpp"
#include "sim/emulator.hpp"
#include "sim/memory_image.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq769x2 {

/// The addresses that the emulator acts on. A protection's delay follows its threshold.
namespace setting {
inline constexpr unsigned cc_gain = 0x91A8;
inline constexpr unsigned capacity_gain = 0x91AC;
inline constexpr unsigned power_config = 0x9234;
inline constexpr unsigned reg12_config = 0x9236;
inline constexpr unsigned reg0_config = 0x9237;
inline constexpr unsigned comm_type = 0x9239;
inline constexpr unsigned i2c_address = 0x923A;
inline constexpr unsigned sleep_current = 0x9248;
inline constexpr unsigned voltage_time = 0x924A;
inline constexpr unsigned sleep_hold_off = 0x924D;
inline constexpr unsigned security = 0x9256;
inline constexpr unsigned protection_config = 0x925F;
inline constexpr unsigned protections = 0x9261;
inline constexpr unsigned chg_protections = 0x9265;
inline constexpr unsigned dsg_protections = 0x9269;
inline constexpr unsigned alarm_mask = 0x926D;
inline constexpr unsigned alert_masks = 0x926F;
inline constexpr unsigned body_diode = 0x9273;
inline constexpr unsigned cuv = 0x9275;
inline constexpr unsigned cov = 0x9278;
inline constexpr unsigned cuv_hysteresis = 0x927B;
inline constexpr unsigned cov_hysteresis = 0x927C;
inline constexpr unsigned occ = 0x9280;
inline constexpr unsigned ocd1 = 0x9282;
inline constexpr unsigned ocd2 = 0x9284;
inline constexpr unsigned scd = 0x9286;
inline constexpr unsigned occ_recovery = 0x9288;
inline constexpr unsigned ocd_recovery = 0x928D;
inline constexpr unsigned ocd_latch = 0x928F;
inline constexpr unsigned scd_recovery_time = 0x9294;
inline constexpr unsigned scd_latch = 0x9295;
inline constexpr unsigned otc = 0x929A;
inline constexpr unsigned otd = 0x929D;
inline constexpr unsigned otf = 0x92A0;
inline constexpr unsigned otint = 0x92A3;
inline constexpr unsigned utc = 0x92A6;
inline constexpr unsigned utd = 0x92A9;
inline constexpr unsigned utint = 0x92AC;
inline constexpr unsigned recovery_time = 0x92AF;
inline constexpr unsigned host_watchdog = 0x92B2;
inline constexpr unsigned pin_configs = 0x92FA;
inline constexpr unsigned dchg_config = 0x9301;
inline constexpr unsigned ddsg_config = 0x9302;
inline constexpr unsigned da_config = 0x9303;
inline constexpr unsigned vcell_mode = 0x9304;
inline constexpr unsigned fet_options = 0x9308;
inline constexpr unsigned charge_pump = 0x9309;
inline constexpr unsigned predischarge_timeout = 0x930E;
inline constexpr unsigned predischarge_delta = 0x930F;
inline constexpr unsigned dsg_threshold = 0x9310;
inline constexpr unsigned chg_threshold = 0x9312;
inline constexpr unsigned balancing_config = 0x9335;
inline constexpr unsigned balancing_cold = 0x9336;
inline constexpr unsigned balancing_hot = 0x9337;
inline constexpr unsigned balancing_die = 0x9338;
inline constexpr unsigned balancing_interval = 0x9339;
inline constexpr unsigned balancing_max_cells = 0x933A;
inline constexpr unsigned balancing_in_charge = 0x933B;  ///< Min Cell V, Min Delta, Stop Delta
inline constexpr unsigned balancing_at_rest = 0x933F;    ///< the same
inline constexpr unsigned mfg_status_init = 0x9343;
}  // namespace setting

inline constexpr double capacity_gain_per_cc_gain = 298'261.6178;

class DataMemory : public MemoryImage {
public:
    /// With the defaults, and junk wherever a setting is not emulated.
    DataMemory(Model model, BusOptions otp);

    [[nodiscard]] static bool contains(unsigned address);

    /// Registers A, B and C, with A in the low byte.
    [[nodiscard]] unsigned u3(unsigned address) const { return get(address, 3); }
    [[nodiscard]] double f4(unsigned address) const;

    /// The slots that Vcell Mode calls cells.
    [[nodiscard]] unsigned used_slots() const;

    /// A host's write. Like the chip, it takes what it should not be given.
    void write(unsigned address, std::span<const std::uint8_t> data, ViolationLog& log);

private:
    static constexpr unsigned base = 0x9180;
    static constexpr unsigned end = setting::mfg_status_init + 2;
    static constexpr unsigned size = end - base + 32;  ///< a block may start at the last byte

    void check(unsigned address, ViolationLog& log) const;
    [[nodiscard]] bool vcell_mode_is_legal() const;

    Model model_;
};

}  // namespace cellkeeper::sim::bq769x2
