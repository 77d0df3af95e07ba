#include "sim/gauge/commands.hpp"

#include <utility>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::gauge {
namespace {

constexpr Duration answer_time = 5ms;
constexpr Duration flash_write_time = 190ms;
constexpr Duration i2c_unseal_time = 950ms;

constexpr unsigned shutdown_mode = 0x0010;
constexpr unsigned sleep_mode = 0x0011;
constexpr unsigned seal_device = 0x0030;
constexpr unsigned rom_mode = 0x0F00;

constexpr bool is_reset(unsigned subcommand) {
    return subcommand == 0x0012 || subcommand == 0x0041;
}

constexpr bool is_forbidden(unsigned subcommand) {
    const bool is_fuse_toggle_or_log_reset = subcommand >= 0x001D && subcommand <= 0x002A;
    return subcommand == shutdown_mode || subcommand == sleep_mode || subcommand == rom_mode ||
           is_reset(subcommand) || is_fuse_toggle_or_log_reset;
}

}  // namespace

Commands::Commands(Chip& chip, const Options& options, ViolationLog& log)
    : chip_(chip),
      log_(log),
      lock_(options, chip.firmware().smbus ? Duration{} : i2c_unseal_time, log),
      timers_count_down_(options.timers_count_down),
      design_mah_(chip.readings().full_mah) {}

void Commands::boot() {
    chip_.boot();
    lock_.boot();
    writable_words_ = writable_words_after_boot;
    outcome_ = Outcome::ok;
    answer_ = stale_answer_ = {};
    busy_until_ = Instant::min();
}

std::optional<int> Commands::word(unsigned command) const {
    const Readings& readings = chip_.readings();
    switch (command) {
    case 0x00:
        return static_cast<int>(reports().operation_status() & 0xFFFF);
    case 0x01:
    case 0x02:
    case 0x03:
    case 0x04:
        return writable_words_[command - 1];
    case 0x08:
        return readings.cell_dk;
    case 0x09:
        return readings.sum_mv;
    case 0x0A:
        return readings.current_ma;
    case 0x0B:
        return signed_word(chip_.gauging().average_ma());
    case 0x0D:
        return readings.rsoc;
    case 0x0F:
        return capacity(readings.remaining_mah);
    case 0x10:
        return capacity(readings.full_mah);
    case 0x16:
        return static_cast<int>(reports().battery_status() | static_cast<unsigned>(outcome_));
    case 0x17:  // CycleCount
        return 12;
    case 0x18:
        return capacity(design_mah_);
    case 0x1C:  // SerialNumber
        return 1;
    case 0x3C:
    case 0x3D:
    case 0x3E:
    case 0x3F:
        return readings.cells_mv[0x3F - command];
    default:
        return std::nullopt;
    }
}

bool Commands::set_word(unsigned command, unsigned value) {
    if (command == 0 || command > writable_words_.size()) {
        return false;
    }
    writable_words_[command - 1] = static_cast<int>(value);
    return true;
}

Outcome Commands::run(unsigned subcommand, Path path) {
    auto payload = reports().payload(subcommand);
    const bool is_flash = path.flash && Flash::holds(subcommand);
    const bool is_known =
        payload || is_flash || subcommand == seal_device || is_forbidden(subcommand);
    if (path.keys && (!is_known || lock_.expects(subcommand, chip_.now()))) {
        lock_.offer(subcommand, chip_.now());
        return Outcome::ok;
    }
    lock_.interrupt();
    if (payload) {
        prepare({subcommand, std::move(*payload)});
        return Outcome::ok;
    }
    if (subcommand == seal_device) {
        lock_.seal_on_command();
        return Outcome::ok;
    }
    if (is_flash) {
        return select_flash(subcommand);
    }
    return is_known ? run_forbidden(subcommand) : Outcome::unsupported;
}

Outcome Commands::write_flash(unsigned address, std::span<const std::uint8_t> data) {
    lock_.interrupt();
    if (!Flash::holds(address) || address + data.size() > Flash::end) {
        log_.record("data written outside the flash", address);
        return Outcome::unsupported;
    }
    if (sealed()) {
        log_.record("flash access while sealed", address);
        return Outcome::denied;
    }
    check_write(address, data);
    // Only reading back shows either refusal.
    if (chip_.readings().sum_mv < chip_.flash().valid_update_mv()) {
        log_.record("flash write below Valid Update Voltage", address);
    } else if (!chip_.failed()) {
        chip_.flash().store(address, data);
        ++flash_writes_;
        busy_until_ = chip_.now() + flash_write_time;
    }
    return Outcome::ok;
}

Answer Commands::take_answer(bool whole) {
    lock_.interrupt();
    if (chip_.now() < answer_ready_at_) {
        return stale_answer_;
    }
    const unsigned next_block = answer_.echo + max_data_bytes;
    if (whole && Flash::holds(answer_.echo) && Flash::holds(next_block)) {
        return std::exchange(answer_, flash_block(next_block));
    }
    return answer_;
}

int Commands::capacity(int charge_mah) const {
    constexpr double nominal_cell_v = 3.6;
    const bool in_centiwatt_hours = (writable_words_[2] & 0x8000) != 0;
    return in_centiwatt_hours
               ? unsigned_word(charge_mah * nominal_cell_v * chip_.readings().cells / 10)
               : charge_mah;
}

Outcome Commands::run_forbidden(unsigned subcommand) {
    log_.record("forbidden subcommand", subcommand);
    if (sealed()) {
        return Outcome::denied;
    }
    if (subcommand == sleep_mode) {
        chip_.fall_asleep();
    } else if (is_reset(subcommand)) {
        boot();
    }
    return Outcome::ok;
}

Outcome Commands::select_flash(unsigned address) {
    prepare(flash_block(address));
    if (sealed()) {
        log_.record("flash access while sealed", address);
        return Outcome::denied;
    }
    return Outcome::ok;
}

Answer Commands::flash_block(unsigned address) const {
    // Sealed, it gives zeros under the right echo, so only the mode tells that they are no data.
    Answer block{address, Bytes(max_data_bytes)};
    if (!sealed()) {
        for (std::uint8_t& byte : block.payload) {
            byte = Flash::holds(address) ? chip_.flash().at(address) : 0xFF;
            ++address;
        }
    }
    return block;
}

void Commands::prepare(Answer answer) {
    if (chip_.now() >= answer_ready_at_) {
        stale_answer_ = std::move(answer_);
    }
    answer_ = std::move(answer);
    answer_ready_at_ = chip_.now() + answer_time;
}

void Commands::check_write(unsigned address, std::span<const std::uint8_t> data) {
    const Flash& flash = chip_.flash();
    const Firmware& firmware = chip_.firmware();
    bool changes = false;
    bool strays = false;
    for (unsigned at = address; const std::uint8_t byte : data) {
        changes = changes || byte != flash.at(at);
        strays = strays || !flash.is_for_balancing(at);
        if (firmware.needs_cbm && at == firmware.map.balancing_configuration &&
            (byte & static_cast<unsigned>(Balancing::cbm)) == 0) {
            log_.record("CBM cleared on R1 firmware");
        }
        ++at;
    }
    if (strays) {
        log_.record("flash write outside the balancing parameters", address);
    }
    if (!changes) {
        log_.record("flash write of the value already there", address);
    }
}

}  // namespace cellkeeper::sim::gauge
