#include <array>
#include <utility>

#include "sim/bq79616/device.hpp"
#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq79616 {
namespace {

constexpr unsigned part_id = 0x21;
constexpr Duration soft_reset_time = 1ms;

bool is_setting(unsigned address) {
    const bool is_scratch = address >= reg::cust_misc1 && address <= reg::cust_misc8;
    return (address <= reg::cust_crc_lo && !is_scratch) || address == reg::vcb_done_thresh ||
           address == reg::otcb_thresh;
}

}  // namespace

bool Device::is_meant_by(const Command& command) const {
    if (command.audience == Audience::single) {
        // TI promises nothing for the factory's address.
        return has_address_ && command.device == registers_[reg::dir0_addr];
    }
    return command.audience == Audience::broadcast ||
           registers_.is_set(reg::comm_ctrl, bit::stack_dev);
}

bool Device::signals_fault() const {
    return registers_.is_set(reg::dev_conf, bit::fcomm_en) && faults_.summary(registers_) != 0;
}

std::optional<Ping> Device::hear(const Command& command) {
    quiet_since_ = pins_.now();
    const bool takes_address = std::exchange(awaits_address_, false);
    if (command.is_read() || !is_meant_by(command)) {
        return std::nullopt;
    }
    unsigned address = command.address;
    for (const std::uint8_t value : command.written) {
        if (address != reg::dir0_addr || takes_address) {
            write(address, value);
        }
        ++address;
    }
    if (command.address <= reg::cust_crc_lo && !registers_.crc_matches()) {
        faults_.otp |= fault::cust_crc;
    }
    update_balancer();
    return obey_power_bits(command);
}

void Device::reply(const Command& command, Duration delay, std::vector<std::uint8_t>& line) {
    std::array<std::uint8_t, 128> data{};
    unsigned result = 0;
    for (unsigned index = 0; index < command.read_count; ++index) {
        const unsigned address = command.address + index;
        if (!reg::is_result(address)) {
            data[index] = byte_of(read(address), 0);
            continue;
        }
        if (index == 0 || address % 2 == 0) {
            Adc& adc = Adc::kind_for(address) == Adc::Kind::main ? main_adc_ : aux_adc_;
            result = adc.result(address & ~1U, delay);
        }
        data[index] = byte_of(result, 1 - address % 2);
    }
    append_reply(line, registers_[reg::dir0_addr], command.address,
                 std::span(data).first(command.read_count));
}

void Device::append_settings(std::vector<std::uint8_t>& bytes) const {
    bytes.insert(bytes.end(), registers_.otp_shadow().begin(), registers_.otp_shadow().end());
    for (const unsigned address :
         {reg::dir0_addr, reg::comm_ctrl, reg::control2, reg::vcb_done_thresh, reg::otcb_thresh}) {
        bytes.push_back(byte_of(registers_[address], 0));
    }
    bytes.push_back(comparators_.ovuv_runs() ? 1 : 0);
    bytes.push_back(comparators_.otut_runs() ? 1 : 0);
}

unsigned Device::read(unsigned address) {
    switch (address) {
    case reg::partid:
        return part_id;
    case reg::cust_crc_rslt_hi:
    case reg::cust_crc_rslt_lo:
        return byte_of(registers_.computed_crc(), reg::cust_crc_rslt_lo - address);
    case reg::adc_stat1:
        return bit_if(main_adc_.has_data(), 0x01) | bit_if(aux_adc_.has_data(), 0x02);
    case reg::bal_stat:
        return balancer_.status();
    case reg::dev_stat:
        return device_status();
    case reg::fault_summary:
        return faults_.summary(registers_);
    case reg::cb_complete1:
    case reg::cb_complete2:
        return byte_of(balancer_.complete(), reg::cb_complete2 - address);
    case reg::bal_time:
        return bal_time_;
    default:
        return address < reg::partid ? registers_[address] : faults_.detail(address);
    }
}

unsigned Device::device_status() const {
    constexpr unsigned crc_checks_done = 0x60;
    return crc_checks_done | bit_if(comparators_.otut_runs(), 0x10) |
           bit_if(comparators_.ovuv_runs(), 0x08) | bit_if(aux_adc_.is_running(), 0x02) |
           bit_if(main_adc_.is_running(), 0x01);
}

void Device::write(unsigned address, unsigned value) {
    if (objection_to_write(address, value) != nullptr) {
        return;
    }
    if (address == reg::active_cell && value != registers_[address]) {
        main_adc_.unsettle(pins_.now());
    }
    reconfigurations_ += is_setting(address) ? 1 : 0;
    registers_.store(address, value);
    obey(address, value);
}

void Device::obey(unsigned address, unsigned value) {
    switch (address) {
    case reg::otut_thresh:
        comparators_.note_otut_threshold_written();
        break;
    case reg::dir0_addr:
        has_address_ = true;
        break;
    case reg::control1:
        awaits_address_ = (value & bit::addr_wr) != 0;
        break;
    case reg::control2:
        pins_.enable_tsref((value & bit::tsref_en) != 0);
        break;
    case reg::adc_ctrl1:
    case reg::adc_ctrl3:
    case reg::ovuv_ctrl:
    case reg::otut_ctrl:
    case reg::bal_ctrl2:
        if ((value & (address == reg::bal_ctrl2 ? bit::bal_go : bit::go)) != 0) {
            start(address);
        }
        break;
    case reg::bal_ctrl3:
        if ((value & bit::bal_time_go) != 0) {
            update_balancer();
            bal_time_ = balancer_.time_left(registers_[address] >> 1U);
        }
        break;
    case reg::fault_rst1:
        faults_.clear(address, value);
        comparators_.compare(pins_, registers_, faults_);
        break;
    case reg::fault_rst2:
        faults_.clear(address, value);
        faults_.otp |= bit_if(!registers_.crc_matches(), fault::cust_crc);
        break;
    default:
        break;
    }
}

void Device::start(unsigned address) {
    switch (address) {
    case reg::adc_ctrl1:
        main_adc_.go(registers_);
        return;
    case reg::adc_ctrl3:
        aux_adc_.go(registers_);
        return;
    case reg::ovuv_ctrl:
        comparators_.go_ovuv(registers_);
        break;
    case reg::otut_ctrl:
        comparators_.go_otut(registers_);
        break;
    default:
        balancer_.go(pins_.now(), registers_, comparators_, log_);
        break;
    }
    comparators_.compare(pins_, registers_, faults_);
}

std::optional<Ping> Device::obey_power_bits(const Command& command) {
    if (command.sets(reg::control1, bit::goto_shutdown)) {
        shut_down();
    } else if (command.sets(reg::control1, bit::soft_reset)) {
        restart(soft_reset_time);
    } else if (command.sets(reg::control1, bit::goto_sleep)) {
        sleep();
    } else if (command.sets(reg::control1, bit::send_shutdown)) {
        return Ping::shutdown;
    } else if (command.sets(reg::control1, bit::send_wake)) {
        return Ping::wake;
    } else if (command.sets(reg::control1, bit::send_slptoact)) {
        return Ping::sleep_to_active;
    } else if (command.sets(reg::control2, bit::send_hw_reset)) {
        return Ping::hardware_reset;
    }
    return std::nullopt;
}

}  // namespace cellkeeper::sim::bq79616
