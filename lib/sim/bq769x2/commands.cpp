#include "sim/bq769x2/commands.hpp"

#include <algorithm>
#include <cmath>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq769x2 {
namespace {

namespace subcommand {
enum : unsigned {
    device_number = 0x0001,
    firmware_version = 0x0002,
    hardware_version = 0x0003,
    exit_deep_sleep = 0x000E,
    deep_sleep = 0x000F,
    shutdown = 0x0010,
    reset = 0x0012,
    blow_fuse = 0x001D,
    toggle_fets = 0x0022,
    seal = 0x0030,
    manufacturing_status = 0x0057,
    da_status_5 = 0x0075,
    da_status_6 = 0x0076,
    reset_passq = 0x0082,
    active_cells = 0x0083,
    set_level = 0x0084,
    cb_status_1 = 0x0085,
    cb_status_2 = 0x0086,
    cb_status_3 = 0x0087,
    set_config_update = 0x0090,
    exit_config_update = 0x0092,
    block_discharge = 0x0093,
    block_charge = 0x0094,
    block_all = 0x0095,
    unblock_all = 0x0096,
    fet_control = 0x0097,
    reg12_control = 0x0098,
    sleep_enable = 0x0099,
    sleep_disable = 0x009A,
    ocdl_recover = 0x009B,
    scdl_recover = 0x009C,
    burn_otp = 0x00A1,
    unseal_key_1 = 0x0414,
    force_fail_1 = 0x2857,
    force_fail_2 = 0x29A3,
    swap_comm_mode = 0x29BC,
    unseal_key_2 = 0x3672,
    swap_to_spi = 0x7C35,
    swap_to_hdq = 0x7C40,
    full_access_key = 0xFFFF,
};

constexpr std::array forbidden{
    shutdown,        blow_fuse,    seal,         burn_otp,    unseal_key_1, unseal_key_2,
    full_access_key, force_fail_1, force_fail_2, swap_to_spi, swap_to_hdq};
}  // namespace subcommand

/// Appends little-endian values to a buffer.
class Answer {
public:
    explicit Answer(Subcommands::Buffer& buffer) : buffer_(buffer) {}

    Answer& put(std::size_t bytes, std::int64_t value) {
        for (std::size_t index = 0; index < bytes; ++index) {
            buffer_[size_++] = byte_of(value, index);
        }
        return *this;
    }

    Answer& skip(std::size_t bytes) {
        size_ += bytes;
        return *this;
    }

    [[nodiscard]] std::size_t size() const { return size_; }

private:
    Subcommands::Buffer& buffer_;
    std::size_t size_ = 0;
};

std::size_t put_extremes(Answer& answer, const Adc& adc) {
    const Readings& readings = adc.latched();
    const CellRange range = adc.latched_range();
    const Temperatures& cells = readings.cells;
    answer.skip(4).put(2, range.highest_mv).put(2, range.lowest_mv).skip(4);
    for (const double temperature_c : {readings.fets.hottest_c, cells.hottest_c, cells.coldest_c,
                                       cells.count > 0 ? cells.sum_c / cells.count : unknown}) {
        answer.put(2, to_decikelvin(temperature_c));
    }
    return answer.put(2, readings.mean_current).put(2, readings.mean_current).skip(8).size();
}

std::size_t put_passed_charge(Answer& answer, const Adc& adc) {
    // Whole and fraction make one 64-bit number, with the whole part sent first.
    const std::int64_t charge = std::llround(std::ldexp(adc.passed_charge(), 32));
    return answer.put(4, charge >> 32)
        .put(4, charge)
        .put(4, adc.passed_time() / 1s)
        .skip(20)
        .size();
}

std::size_t put_balancing_times(Answer& answer, const Balancer& balancer, unsigned first_slot) {
    for (unsigned slot = first_slot; slot < first_slot + 8; ++slot) {
        answer.put(4, balancer.total_time(slot) / 1s);
    }
    return answer.size();
}

}  // namespace

void Commands::select(unsigned address) {
    const unsigned before = chip_.now() - previous_at_ <= 4s ? previous_code_ : 0;
    previous_code_ = address;
    previous_at_ = chip_.now();
    if (std::ranges::find(subcommand::forbidden, address) != subcommand::forbidden.end()) {
        log_.record("forbidden subcommand", address);
        run_guarded(address, before);
    } else if (!DataMemory::contains(address)) {
        run(address, before);
    }
}

std::optional<std::size_t> Commands::fetch(unsigned address, Buffer& buffer) {
    Answer answer(buffer);
    if (DataMemory::contains(address) && !sealed()) {
        for (unsigned offset = 0; offset < buffer.size(); ++offset) {
            buffer[offset] = chip_.memory().u1(address + offset);
        }
        return buffer.size();
    }
    switch (address) {
    case subcommand::device_number:
        return answer.put(2, model_.device_number).size();
    case subcommand::firmware_version:  // Big-endian; the version and the build are junk.
        return answer.put(1, model_.device_number >> 8).put(1, model_.device_number).skip(4).size();
    case subcommand::hardware_version:
        return answer.skip(2).size();
    case subcommand::manufacturing_status:
        return answer.put(2, chip_.controls().manufacturing_status).size();
    case subcommand::da_status_5:
        return put_extremes(answer, chip_.adc());
    case subcommand::da_status_6:
        return put_passed_charge(answer, chip_.adc());
    case subcommand::active_cells:
        return answer.put(2, chip_.balancer().reported()).size();
    case subcommand::cb_status_1:
        return answer.put(2, std::min<Duration>(chip_.balancer().unbroken_time(), 65'535s) / 1s)
            .size();
    case subcommand::cb_status_2:
        return put_balancing_times(answer, chip_.balancer(), 1);
    case subcommand::cb_status_3:
        return put_balancing_times(answer, chip_.balancer(), 9);
    default:
        return std::nullopt;
    }
}

void Commands::store(unsigned address, std::span<const std::uint8_t> data) {
    const unsigned word = data.size() == 2 ? with_byte(data[0], 1, data[1]) : 0;
    if (DataMemory::contains(address)) {
        store_setting(address, data);
    } else if (address == subcommand::active_cells && data.size() == 2) {
        chip_.balance(word);
    } else if (address == subcommand::set_level && data.size() == 2) {
        chip_.balance(chip_.balancer().highest_above(static_cast<std::int16_t>(word)));
    } else if (address == subcommand::fet_control && data.size() == 1) {
        if (chip_.fets().uses_output_pins()) {
            log_.record("FET_CONTROL while DCHG or DDSG is in use");
        }
        chip_.fets().block(data[0]);
    } else if (address == subcommand::reg12_control && data.size() == 1) {
        chip_.regulators().control(data[0], log_);
    } else {
        log_.record("data that the subcommand does not take", address);
    }
}

Duration Commands::answer_time(unsigned address) const {
    if (address == subcommand::set_config_update) {
        return Chip::config_entry_time;
    }
    return address == subcommand::exit_config_update ? Chip::config_exit_time : 660us;
}

void Commands::run(unsigned code, unsigned before) {
    Controls& controls = chip_.controls();
    Fets& fets = chip_.fets();
    switch (code) {
    case subcommand::exit_deep_sleep:
        chip_.exit_deep_sleep();
        break;
    case subcommand::deep_sleep:
        if (before == code) {
            chip_.enter_deep_sleep();
        }
        break;
    case subcommand::reset:
        reset_chip();
        break;
    case subcommand::toggle_fets:
        controls.manufacturing_status ^= bit_if(!sealed(), Controls::fet_en);
        break;
    case subcommand::reset_passq:
        chip_.adc().reset_passed_charge();
        break;
    case subcommand::set_config_update:
        if (controls.security == Security::full_access) {
            chip_.request_config_update(true);
        }
        break;
    case subcommand::exit_config_update:
        chip_.request_config_update(false);
        break;
    case subcommand::block_discharge:
        fets.block(fets.blocks() | Fets::discharge_blocks);
        break;
    case subcommand::block_charge:
        fets.block(fets.blocks() | Fets::charge_blocks);
        break;
    case subcommand::block_all:
    case subcommand::unblock_all:
        fets.block(bit_if(code == subcommand::block_all, Fets::all_blocks));
        break;
    case subcommand::sleep_enable:
    case subcommand::sleep_disable:
        controls.sleep_enabled = code == subcommand::sleep_enable;
        break;
    case subcommand::ocdl_recover:
        chip_.protections().release_ocd_latch();
        break;
    case subcommand::scdl_recover:
        chip_.protections().release_scd_latch();
        break;
    case subcommand::set_level:
    case subcommand::fet_control:
    case subcommand::reg12_control:   // These three act when their data come.
    case subcommand::swap_comm_mode:  // The settings that it applies may not be changed.
        break;
    default:
        if (Buffer unused{}; !fetch(code, unused)) {
            log_.record("unknown subcommand", code);
        }
    }
}

/// The forbidden subcommands that do no lasting harm work all the same.
void Commands::run_guarded(unsigned code, unsigned before) {
    Security& security = chip_.controls().security;
    if (code == subcommand::shutdown && (!sealed() || before == code)) {
        chip_.shut_down();
    } else if (code == subcommand::seal && !sealed()) {
        chip_.seal();
    } else if (code == subcommand::unseal_key_2 && before == subcommand::unseal_key_1 && sealed()) {
        security = Security::unsealed;
    } else if (code == subcommand::full_access_key && before == code && !sealed()) {
        security = Security::full_access;
    }
}

void Commands::reset_chip() {
    if (chip_.gates() != Gates{}) {
        log_.record("RESET while a FET is on");
    }
    if (!sealed()) {
        chip_.reset();
    }
}

void Commands::store_setting(unsigned address, std::span<const std::uint8_t> data) {
    if (chip_.mode() != Mode::config_update) {
        log_.record("data memory written outside CONFIG_UPDATE", address);
    }
    if (chip_.controls().security == Security::full_access) {
        chip_.memory().write(address, data, log_);
    }
}

}  // namespace cellkeeper::sim::bq769x2
