#include "sim/bq7690x/commands.hpp"

#include <algorithm>
#include <string_view>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq7690x {
namespace {

enum Code : unsigned {
    device_number = 0x0001,
    firmware_version = 0x0002,
    hardware_version = 0x0003,
    passq = 0x0004,
    reset_passq = 0x0005,
    exit_deep_sleep = 0x000E,
    deep_sleep = 0x000F,
    shutdown = 0x0010,
    reset_chip = 0x0012,
    toggle_fets = 0x0022,
    seal = 0x0030,
    security_keys = 0x0035,
    active_cells = 0x0083,
    set_config_update = 0x0090,
    exit_config_update = 0x0092,
    timer = 0x0094,
    sleep_enable = 0x0099,
    sleep_disable = 0x009A,
    recovery = 0x009B,
};

struct Command {
    Code code;
    bool needs_full_access = false;
    std::size_t written_bytes = 0;
    std::string_view forbidden;  ///< the rule that sending it breaks
};

constexpr auto commands = std::to_array<Command>({
    {.code = device_number},
    {.code = firmware_version},
    {.code = hardware_version},
    {.code = passq},
    {.code = reset_passq},
    {.code = exit_deep_sleep},
    {.code = deep_sleep, .forbidden = "DEEPSLEEP sent"},
    {.code = shutdown, .forbidden = "SHUTDOWN sent"},
    {.code = reset_chip, .needs_full_access = true},
    {.code = toggle_fets, .needs_full_access = true},
    {.code = seal, .needs_full_access = true, .forbidden = "SEAL sent"},
    {.code = security_keys, .written_bytes = 4, .forbidden = "SECURITY_KEYS sent"},
    {.code = active_cells, .written_bytes = 1},
    {.code = set_config_update, .needs_full_access = true},
    {.code = exit_config_update, .needs_full_access = true},
    {.code = timer, .written_bytes = 2},
    {.code = sleep_enable},
    {.code = sleep_disable},
    {.code = recovery, .written_bytes = 1},
});

constexpr Duration repeat_within = 4s;
constexpr Duration second_key_within = 5s;
constexpr Duration shutdown_delay = 10s;

const Command* find_command(unsigned address) {
    const auto* found = std::ranges::find(commands, address, &Command::code);
    return found == commands.end() ? nullptr : found;
}

std::size_t put(std::span<std::uint8_t> buffer, std::int64_t value, std::size_t bytes) {
    for (std::size_t index = 0; index < bytes; ++index) {
        buffer[index] = byte_of(value, index);
    }
    return bytes;
}

std::size_t put_memory(std::span<std::uint8_t> buffer, const DataMemory& memory, unsigned address) {
    for (std::uint8_t& byte : buffer) {
        byte = DataMemory::contains(address) ? memory.u1(address) : junk;
        ++address;
    }
    return buffer.size();
}

}  // namespace

void Commands::select(unsigned address) {
    const bool repeated =
        address == previous_.address && chip_.now() - previous_.at <= repeat_within;
    const Selection selection{address, chip_.now(), repeated ? previous_.times_in_a_row + 1 : 1};
    if (const Command* command = find_command(address)) {
        if (!command->forbidden.empty()) {
            log_.record(command->forbidden);
        }
        if (!command->needs_full_access || !chip_.controls().sealed) {
            run(address, selection.times_in_a_row);
        }
    } else if (!DataMemory::contains(address)) {
        try_key(address);
    }
    previous_ = selection;
}

std::optional<std::size_t> Commands::fetch(unsigned address, Buffer& buffer) {
    const bool sealed = chip_.controls().sealed;
    if (DataMemory::contains(address) && !sealed) {
        return put_memory(buffer, chip_.memory(), address);
    }
    if (address == security_keys && !sealed) {
        return put_memory(std::span(buffer).first(4), chip_.memory(), setting::keys);
    }
    switch (address) {
    case device_number:
        return put(buffer, model_.device_number, 2);
    case firmware_version:  // big-endian: the device, then a made-up version and build
        put(buffer, 0x4200'0100'0000 + model_.device_number, 6);
        std::swap(buffer[0], buffer[1]);
        return 6;
    case hardware_version:
        return put(buffer, 1, 2);
    case passq:
        return put(buffer, chip_.adc().passed_charge(), 8) +
               put(std::span(buffer).subspan(8), chip_.adc().passed_ticks(), 4);
    case active_cells:
        return put(buffer, chip_.balancer().mask(), 1);
    case timer:
        return put(buffer, chip_.controls().timer, 2);
    default:
        return std::nullopt;
    }
}

void Commands::store(unsigned address, std::span<const std::uint8_t> data) {
    const Command* command = find_command(address);
    const bool sealed = chip_.controls().sealed;
    if (command == nullptr) {
        store_setting(address, data);
    } else if (data.size() != command->written_bytes) {
        log_.record("bad subcommand length", address);
    } else if (address == active_cells) {
        chip_.balance(data[0]);
    } else if (address == recovery && (!sealed || chip_.memory().bit(setting::fet_options, 0))) {
        chip_.protections().recover(data[0]);
    } else if (address == timer && !sealed) {
        chip_.controls().timer = with_byte(data[0], 1, data[1]);
    } else if (address == security_keys && !sealed) {
        for (unsigned index = 0; index < data.size(); ++index) {
            chip_.memory().set(setting::keys + index, 1, data[index]);
        }
    }
}

void Commands::run(unsigned code, unsigned times_in_a_row) {
    Controls& controls = chip_.controls();
    const bool config_locked = chip_.memory().bit(setting::security, 1);
    if (code == reset_passq) {
        chip_.adc().reset_passed_charge();
    } else if (code == exit_deep_sleep) {
        chip_.exit_deep_sleep();
    } else if (code == deep_sleep && times_in_a_row >= 2) {
        chip_.enter_deep_sleep();
    } else if (code == shutdown && times_in_a_row == 2) {
        controls.shutdown_at = chip_.now() + shutdown_delay;
    } else if (code == shutdown && times_in_a_row > 2) {
        chip_.shut_down();
    } else if (code == reset_chip) {
        reset_on_request();
    } else if (code == toggle_fets) {
        controls.fets_enabled = !controls.fets_enabled;
    } else if (code == seal) {
        controls.sealed = true;
    } else if (code == set_config_update && !config_locked) {
        chip_.enter_config_update();
    } else if (code == exit_config_update && chip_.mode() == Mode::config_update) {
        chip_.exit_config_update();
    } else if (code == sleep_enable) {
        controls.sleep_enabled = true;
    } else if (code == sleep_disable) {
        controls.sleep_enabled = false;
        chip_.wake();
    }
}

void Commands::reset_on_request() {
    if (chip_.charge_fet_on() || chip_.discharge_fet_on()) {
        log_.record("RESET while a FET is on");
    }
    chip_.reset();
}

void Commands::try_key(unsigned key) {
    const unsigned first_key = chip_.memory().u2(setting::keys);
    const unsigned second_key = chip_.memory().u2(setting::keys + 2);
    if (key != first_key && key != second_key) {
        log_.record("unknown subcommand", key);
        return;
    }
    log_.record("unseal key sent");
    const bool sealed_for_good = chip_.memory().bit(setting::security, 0);
    if (key == second_key && previous_.address == first_key && !sealed_for_good &&
        chip_.now() - previous_.at <= second_key_within) {
        chip_.controls().sealed = false;
    }
}

void Commands::store_setting(unsigned address, std::span<const std::uint8_t> data) {
    if (!DataMemory::contains(address)) {
        log_.record("unknown subcommand", address);
    } else if (chip_.mode() != Mode::config_update) {
        log_.record("data memory written outside CONFIG_UPDATE", address);
    } else if (!chip_.controls().sealed) {
        chip_.memory().write(address, data, model_.inputs, log_);
    }
}

}  // namespace cellkeeper::sim::bq7690x
