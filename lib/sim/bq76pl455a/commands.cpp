// What commands do to a device.

#include "sim/bq76pl455a/device.hpp"
#include "sim/bq76pl455a/faults.hpp"
#include "sim/bq76pl455a/rules.hpp"
#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq76pl455a {
namespace {

constexpr unsigned fetch_only = 0x20;

bool is_whole_cmd(std::size_t size) {
    return size == 1 || size == 1 + reg::channels.size ||
           size == 1 + reg::channels.size + reg::oversmpl.size;
}

}  // namespace

bool Device::is_meant_by(const Command& command) const {
    return command.reach == Reach::broadcast ||
           command.target == registers_[command.reach == Reach::group ? reg::group_id : reg::addr];
}

void Device::hear(const Command& command) {
    heard_at_ = pins_.now();
    silence_noticed_ = false;
    addressable_ = std::exchange(learning_, false);
    if (is_meant_by(command)) {
        if (command.address == reg::cmd.address) {
            run_command(command);
        } else if (!command.wants_reply) {
            reconfigurations_ += write(command.address, command.data) ? 1 : 0;
            review();
        }
    }
}

Octets Device::answer(const Command& command, const Request& request) {
    if (command.address == reg::cmd.address) {
        return adc_.fetch();
    }
    RegisterFile seen = registers_;
    const unsigned summary = fault_summary(registers_);
    seen.put(reg::fault_sum, summary);
    seen.set(reg::status,
             bit_if(summary != 0, status::any_fault) | bit_if(is_initialising(), status::sys_init));
    seen.put(reg::dev_ctrl, bit_if(is_initialising(), dev_ctrl::stack_wake));
    if (command.address + request.count > reg::csum_rslt.address) {
        seen.put(reg::csum_rslt, registers_.live_checksum());
    }
    Octets data(request.count);
    for (unsigned index = 0; index < data.size(); ++index) {
        data[index] = seen.byte_at(command.address + index);
    }
    return data;
}

void Device::run_command(const Command& command) {
    if (!is_whole_cmd(command.data.size())) {
        log_.record("CMD with a part of CHANNELS, or more than OVERSMPL");
        return;
    }
    check_value(reg::cmd, command.data[0], log_);
    if (command.data.size() > 1) {
        write(reg::channels.address, command.data.subspan(1));
        compare_checksum(registers_);
    }
    // After a reset that the host has not seen, the settings are not its own.
    if (!registers_.has(reg::fault_sys, fault_sys::reset)) {
        check_channels(registers_, log_);
    }
    if ((command.data[0] & fetch_only) != 0) {
        return;
    }
    if (is_initialising()) {
        if (reset_cause_ != ResetCause::power) {
            log_.record("sampling during SYS_INIT");
        }
        return;
    }
    adc_.start();
    if (command.wants_reply) {
        answers_at_ = adc_.done_at() == Instant::max() ? pins_.now() : adc_.done_at();
        adc_.finish();
        balancer_.update();
    }
}

bool Device::write(unsigned address, std::span<const std::uint8_t> data) {
    bool configures = false;
    for (unsigned next = 0; next < data.size() && !shut_down_;) {
        const Register* which = register_at(address + next);
        if (which == nullptr || which->role == Role::read_only) {
            log_.record("write to a read-only, reserved, test, trim or EEPROM register",
                        address + next++);
            continue;
        }
        const unsigned last = which->address + which->size - 1;
        unsigned value = which->role == Role::flags ? 0 : registers_[*which];
        for (; next < data.size() && address + next <= last; ++next) {
            value = with_byte(value, last - address - next, data[next]);
        }
        check_value(*which, value, log_);
        store(*which, value & which->bits);
        configures = configures || which->role == Role::setting || which->role == Role::kept;
    }
    return configures;
}

void Device::store(const Register& which, unsigned value) {
    if (which.role == Role::flags) {
        clear_flags(registers_, which, value);
        return;
    }
    switch (which.address) {
    case reg::dev_ctrl.address:
        control(value);
        return;
    case reg::cbenbl.address:
        balancer_.enable(value);
        return;
    case reg::addr.address:
        registers_.put(which, addressable_ ? value : registers_[which]);
        return;
    case reg::devconfig.address:
        // The comparators glitch as they start.
        if (registers_.has(which, devconfig::comparators_off & ~value)) {
            raise_fault(registers_, reg::fault_comp_ov, registers_.cells_in_use());
        }
        break;
    default:
        break;
    }
    registers_.put(which, value);
    if (which.address == reg::cbconfig.address || which.address == reg::tstconfig.address) {
        balancer_.check(registers_[reg::cbenbl]);
    }
}

void Device::control(unsigned bits) {
    sends_wake_tone_ = (bits & (dev_ctrl::soft_reset | dev_ctrl::stack_wake)) != 0;
    if ((bits & dev_ctrl::soft_reset) != 0) {
        reset(ResetCause::command, pins_.now());
    } else if ((bits & dev_ctrl::pwrdn) != 0) {
        shut_down();
    } else if ((bits & dev_ctrl::auto_address) != 0) {
        learning_ = registers_.has(reg::devconfig, devconfig::learn_address);
        if (!learning_) {
            registers_.put(reg::addr, 0);  // from the GPIO pins, which are all low
        }
    }
}

}  // namespace cellkeeper::sim::bq76pl455a
