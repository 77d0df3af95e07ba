#include "sim/bq79616/registers.hpp"

#include <algorithm>
#include <bit>

#include "sim/bq79616/wire.hpp"
#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq79616 {
namespace {

constexpr bool within(unsigned address, unsigned first, unsigned last) {
    return address >= first && address <= last;
}

unsigned lasting_bits(unsigned address) {
    switch (address) {
    case reg::control1:
    case reg::fault_rst1:
    case reg::fault_rst2:
        return 0;
    case reg::control2:
        return bit::tsref_en;
    case reg::comm_ctrl:
        return bit::stack_dev | bit::top_stack;
    case reg::dev_conf:
    case reg::otcb_thresh:
        return 0x7F;
    case reg::dir0_addr:
    case reg::dir1_addr:
    case reg::adc_ctrl2:
    case reg::vmb_done_thresh:
    case reg::vcb_done_thresh:
        return 0x3F;
    case reg::adc_ctrl1:
        return 0x1B;
    case reg::adc_ctrl3:
    case reg::otut_ctrl:
        return 0x7B;
    case reg::ovuv_ctrl:
        return 0xFB;
    case reg::bal_ctrl1:
        return 0x07;
    case reg::bal_ctrl2:
        return 0x7D;
    case reg::bal_ctrl3:
        return 0x1E;
    default:
        return within(address, reg::cb_cell16_ctrl, reg::cb_cell1_ctrl) ? 0x1F : 0xFF;
    }
}

bool is_forbidden(unsigned address) {
    const bool internal = within(address, 0x001F, 0x0020) || address == 0x002B || address == 0x0310;
    const bool programs_otp =
        within(address, 0x0300, 0x0303) || address == 0x030B || within(address, 0x0352, 0x0355);
    return internal || programs_otp;
}

bool is_writable(unsigned address) {
    return address <= reg::cust_crc_lo || within(address, reg::dir0_addr, reg::control2) ||
           within(address, reg::adc_ctrl1, reg::adc_ctrl3) ||
           within(address, reg::cb_cell16_ctrl, reg::fault_rst2) || reg::is_dummy(address);
}

bool is_supported(unsigned address, unsigned value) {
    switch (address) {
    case reg::control1:
        return (value & bit::dir_sel) == 0;
    case reg::adc_ctrl1:
        return (value & bit::mode) != bit::mode;
    case reg::ovuv_ctrl:
    case reg::otut_ctrl:
        return (value & bit::mode) <= 1;
    case reg::mb_timer_ctrl:
        return value == 0;
    case reg::bal_ctrl2:
        return (value & bit::bal_act) != bit::bal_act;
    default:
        return true;
    }
}

}  // namespace

RegisterFile::RegisterFile() {
    store(reg::dir0_addr_otp, 0x01);
    store(reg::dir1_addr_otp, 0x01);
    store(reg::dev_conf, 0x54);
    store(reg::active_cell, 0x0A);
    store(reg::ov_thresh, 0x3F);
    store(reg::otut_thresh, 0xE0);
    store(reg::pwr_transit_conf, 0x10);
    store(reg::cust_crc_hi, 0x31);
    store(reg::cust_crc_lo, 0xF3);
    store(reg::dir0_addr, otp_shadow_[reg::dir0_addr_otp]);
    store(reg::dir1_addr, otp_shadow_[reg::dir1_addr_otp]);
    store(reg::vmb_done_thresh, 0x3F);
    store(reg::otcb_thresh, 0x0F);
}

unsigned RegisterFile::operator[](unsigned address) const {
    if (address < otp_shadow_.size()) {
        return otp_shadow_[address];
    }
    const unsigned index = address - reg::first_control;
    return index < controls_.size() ? controls_[index] : 0;
}

void RegisterFile::store(unsigned address, unsigned value) {
    std::uint8_t& stored = address < otp_shadow_.size()
                               ? otp_shadow_[address]
                               : controls_.at(address - reg::first_control);
    stored = byte_of(value & lasting_bits(address), 0);
}

unsigned RegisterFile::active_cells() const {
    const unsigned count = std::min(6 + ((*this)[reg::active_cell] & 0x0FU), cell_channels);
    return (1U << count) - 1;
}

unsigned RegisterFile::gpios_in_mode(unsigned mode) const {
    unsigned gpios = 0;
    for (unsigned gpio = 0; gpio < gpio_channels; ++gpio) {
        const unsigned pair = (*this)[reg::gpio_conf1 + gpio / 2];
        gpios |= bit_if((pair >> (gpio % 2 * 3) & 7U) == mode, 1U << gpio);
    }
    return gpios;
}

unsigned RegisterFile::computed_crc() const {
    return std::byteswap(crc_of(otp_shadow().first(reg::cust_crc_hi)));
}

bool RegisterFile::crc_matches() const {
    return computed_crc() == ((*this)[reg::cust_crc_hi] << 8U | (*this)[reg::cust_crc_lo]);
}

const char* objection_to_write(unsigned address, unsigned value) {
    if (is_forbidden(address)) {
        return "write to a forbidden register";
    }
    if (within(address, 0x001B, 0x001E) && value != 0) {
        return "write to the ADCs' calibration";
    }
    if (!is_writable(address)) {
        return "write to a read-only, diagnostic or invalid register";
    }
    return is_supported(address, value) ? nullptr : "write of a mode that is reserved or not wired";
}

}  // namespace cellkeeper::sim::bq79616
