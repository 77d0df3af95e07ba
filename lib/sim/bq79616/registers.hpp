#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/clock.hpp"

namespace cellkeeper::sim::bq79616 {

// Channels count from 0 here, and bit 0 of a mask is the lowest.
inline constexpr unsigned cell_channels = 16;
inline constexpr unsigned gpio_channels = 8;
inline constexpr Instant never = Instant::max();

constexpr bool has(unsigned mask, unsigned channel) {
    return (mask >> channel & 1U) != 0;
}

namespace reg {
enum : unsigned {
    dir0_addr_otp = 0x0000,
    dir1_addr_otp = 0x0001,
    dev_conf = 0x0002,
    active_cell = 0x0003,
    adc_conf1 = 0x0007,
    ov_thresh = 0x0009,
    uv_thresh = 0x000A,
    otut_thresh = 0x000B,
    uv_disable1 = 0x000C,
    uv_disable2 = 0x000D,
    gpio_conf1 = 0x000E,
    fault_msk1 = 0x0016,
    fault_msk2 = 0x0017,
    pwr_transit_conf = 0x0018,
    comm_timeout_conf = 0x0019,
    cust_misc1 = 0x0021,
    cust_misc8 = 0x0028,
    cust_crc_hi = 0x0036,
    cust_crc_lo = 0x0037,

    first_control = 0x0300,
    dir0_addr = 0x0306,
    dir1_addr = 0x0307,
    comm_ctrl = 0x0308,
    control1 = 0x0309,
    control2 = 0x030A,
    adc_ctrl1 = 0x030D,
    adc_ctrl2 = 0x030E,
    adc_ctrl3 = 0x030F,
    cb_cell16_ctrl = 0x0318,
    cb_cell1_ctrl = 0x0327,
    vmb_done_thresh = 0x0328,
    mb_timer_ctrl = 0x0329,
    vcb_done_thresh = 0x032A,
    otcb_thresh = 0x032B,
    ovuv_ctrl = 0x032C,
    otut_ctrl = 0x032D,
    bal_ctrl1 = 0x032E,
    bal_ctrl2 = 0x032F,
    bal_ctrl3 = 0x0330,
    fault_rst1 = 0x0331,
    fault_rst2 = 0x0332,
    otp_ecc_datain1 = 0x0343,
    otp_ecc_datain9 = 0x034B,

    partid = 0x0500,
    cust_crc_rslt_hi = 0x050C,
    cust_crc_rslt_lo = 0x050D,
    adc_stat1 = 0x0527,
    bal_stat = 0x052B,
    dev_stat = 0x052C,
    fault_summary = 0x052D,
    fault_comm1 = 0x0530,
    fault_comm3 = 0x0532,
    fault_otp = 0x0535,
    fault_sys = 0x0536,
    fault_ov1 = 0x053C,
    fault_ov2 = 0x053D,
    fault_uv1 = 0x053E,
    fault_uv2 = 0x053F,
    fault_ot = 0x0540,
    fault_ut = 0x0541,
    fault_pwr1 = 0x0552,
    cb_complete1 = 0x0556,
    cb_complete2 = 0x0557,
    bal_time = 0x0558,

    vcell16 = 0x0568,
    vcell1 = 0x0586,
    tsref = 0x058C,
    gpio1 = 0x058E,
    gpio8 = 0x059C,
    dietemp1 = 0x05AE,
    dietemp2 = 0x05B0,
    aux_bat = 0x05B6,
    end_of_results = 0x05B8,
};

constexpr bool is_result(unsigned address) {
    return address >= vcell16 && address < end_of_results;
}

/// Of no effect, so auto-addressing uses them for its dummy frames.
constexpr bool is_dummy(unsigned address) {
    return address >= otp_ecc_datain1 && address <= otp_ecc_datain9;
}
}  // namespace reg

namespace bit {
enum : unsigned {
    no_adj_cb = 0x40,  // DEV_CONF
    fcomm_en = 0x10,
    ctl_act = 0x08,    // COMM_TIMEOUT_CONF
    stack_dev = 0x02,  // COMM_CTRL
    top_stack = 0x01,
    dir_sel = 0x80,  // CONTROL1
    send_shutdown = 0x40,
    send_wake = 0x20,
    send_slptoact = 0x10,
    goto_shutdown = 0x08,
    goto_sleep = 0x04,
    soft_reset = 0x02,
    addr_wr = 0x01,
    send_hw_reset = 0x02,  // CONTROL2
    tsref_en = 0x01,
    lpf_vcell_en = 0x08,  // ADC_CTRL1
    go = 0x04,            // the ADCs and the comparators
    mode = 0x03,
    cb_pause = 0x40,  // BAL_CTRL2
    fltstop_en = 0x20,
    otcb_en = 0x10,
    bal_act = 0x0C,
    bal_go = 0x02,
    auto_bal = 0x01,
    bal_time_go = 0x01,  // BAL_CTRL3
};
}  // namespace bit

/// What a host can write, as it is after a reset.
class RegisterFile {
public:
    RegisterFile();

    /// 0 where there is no such register.
    [[nodiscard]] unsigned operator[](unsigned address) const;
    [[nodiscard]] bool is_set(unsigned address, unsigned bits) const {
        return ((*this)[address] & bits) != 0;
    }
    /// Drops the bits that are reserved or that clear themselves.
    void store(unsigned address, unsigned value);

    [[nodiscard]] unsigned active_cells() const;
    /// 1 is an input of the ADC and the comparators, 2 of the ADC alone.
    [[nodiscard]] unsigned gpios_in_mode(unsigned mode) const;

    [[nodiscard]] std::span<const std::uint8_t> otp_shadow() const { return otp_shadow_; }
    /// The byte that goes first on the wire is the high one.
    [[nodiscard]] unsigned computed_crc() const;
    [[nodiscard]] bool crc_matches() const;

private:
    std::array<std::uint8_t, reg::cust_crc_lo + 1> otp_shadow_{};
    std::array<std::uint8_t, reg::otp_ecc_datain9 + 1 - reg::first_control> controls_{};
};

/// The rule that this write breaks, or null. Such a write has no effect.
const char* objection_to_write(unsigned address, unsigned value);

}  // namespace cellkeeper::sim::bq79616
