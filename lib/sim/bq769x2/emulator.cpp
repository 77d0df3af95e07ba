#include "sim/bq769x2/emulator.hpp"

#include "sim/bq769x2/chip.hpp"
#include "sim/bq769x2/commands.hpp"
#include "sim/bytes.hpp"
#include "sim/i2c_target.hpp"
#include "sim/subcommand_window.hpp"

namespace cellkeeper::sim::bq769x2 {
namespace {

/// The direct commands, as the words at even addresses.
namespace direct {
enum : unsigned {
    control_status = 0x00,
    safety_a = 0x02,
    safety_b = 0x04,
    safety_c = 0x06,
    first_permanent_fail = 0x0A,
    battery_status = 0x12,
    first_cell = 0x14,
    stack = 0x34,
    pack_pin = 0x36,
    load_pin = 0x38,
    current = 0x3A,
    alarm_status = 0x62,
    raw_alarms = 0x64,
    alarm_enable = 0x66,
    die_temperature = 0x68,
    first_pin = 0x6A,
    fet_status = 0x7E,  ///< in the high byte
};
}  // namespace direct

class Bq769x2 final : public I2cEmulator, public Registers {
public:
    Bq769x2(Model model, Board& board, const Clock& clock, BusOptions options)
        : model_(model),
          clock_(clock),
          chip_(model, board, clock.now(), options, log()),
          commands_(model, chip_, log()),
          window_(commands_, clock, log(), Handshake::echo),
          target_(*this, log()) {}

    bool transfer(std::uint8_t address, std::span<const std::uint8_t> written,
                  std::span<std::uint8_t> reply) override {
        const bool acknowledged =
            present().answers() && target_.transfer(chip_.framing(), address, written, reply);
        window_.end_transfer();
        if (acknowledged) {
            chip_.note_traffic();
        }
        return acknowledged;
    }

    void catch_up() override { chip_.run_until(clock_.now()); }

    void reset() override {
        present().reset();
        commands_.reset();
        window_.reset();
    }

    void freeze_measurements(bool frozen) override { present().freeze(frozen); }
    CellSet bleeding() override { return present().balancer().bleeding(); }
    bool charge_fet_on() override { return present().gates().charge; }
    bool discharge_fet_on() override { return present().gates().discharge; }
    [[nodiscard]] unsigned reconfigurations() const override { return chip_.reconfigurations(); }
    void suffer(Upset upset) override;
    Insides insides() override;
    std::vector<std::uint8_t> settings() override { return present().memory().bytes(); }

    void begin_read(std::uint8_t first_reg) override { window_.begin_read(first_reg); }

    std::uint8_t read(std::uint8_t reg) override {
        return SubcommandWindow::contains(reg) ? window_.read(reg)
                                               : byte_of(word_at(reg & ~1U), reg % 2);
    }

    void write(std::uint8_t reg, std::uint8_t value) override {
        Controls& controls = chip_.controls();
        const unsigned word = reg & ~1U;
        if (SubcommandWindow::contains(reg)) {
            window_.write(reg, value);
        } else if (word == direct::alarm_status) {
            controls.alarm_status &= ~with_byte(0, reg % 2, value);
        } else if (word == direct::alarm_enable) {
            controls.alarm_enable = with_byte(controls.alarm_enable, reg % 2, value);
        } else if (word == direct::control_status) {
            log().record("write to Control Status");
        } else {
            log().record("write to an unmapped or read-only register", reg);
        }
    }

private:
    Chip& present() {
        catch_up();
        return chip_;
    }

    std::int64_t word_at(unsigned word);

    Model model_;
    const Clock& clock_;
    Chip chip_;
    Commands commands_;
    SubcommandWindow window_;
    I2cTarget target_;
};

void Bq769x2::suffer(Upset upset) {
    constexpr unsigned security_bits = 0x0300;
    if ((present().battery_status() & security_bits) == 0) {
        return;  // It is still starting, and takes no command.
    }
    Controls& controls = chip_.controls();
    controls.sleep_enabled = controls.sleep_enabled || upset == Upset::sleep;
    controls.fuse_driven = controls.fuse_driven || upset == Upset::fuse_driven;
    if (upset == Upset::seal && chip_.mode() != Mode::config_update) {
        chip_.seal();
    } else if (upset == Upset::deep_sleep) {
        chip_.enter_deep_sleep();
    }
    chip_.note_traffic();
}

Insides Bq769x2::insides() {
    const Balancer& balancer = present().balancer();
    const Instant expires_at = balancer.expires_at();
    return {
        .mask = balancer.cells_in(balancer.reported()),
        .timer_ends_at = expires_at == Instant::max() ? std::nullopt : std::optional(expires_at),
        .crc = chip_.framing().crc,
        .configuring = chip_.mode() == Mode::config_update,
        .sealed = chip_.controls().security == Security::sealed,
        .shut_down = chip_.mode() == Mode::shutdown,
        .autonomous = balancer.autonomous(),
        .fuse_driven = chip_.controls().fuse_driven,
        .regulator_v = chip_.regulators().reg1_v()};
}

std::int64_t Bq769x2::word_at(unsigned word) {
    const Readings& readings = chip_.adc().latched();
    if (word >= direct::first_cell && word < direct::first_cell + 2 * model_.top_slot()) {
        return readings.cells_mv[(word - direct::first_cell) / 2];
    }
    if (word >= direct::first_pin && word < direct::first_pin + 2 * pin_count) {
        return readings.pins[(word - direct::first_pin) / 2];
    }
    if (word >= direct::first_permanent_fail && word < direct::battery_status) {
        return 0;
    }
    switch (word) {
    case direct::control_status:
        return bit_if(chip_.mode() == Mode::deep_sleep, 0x04);
    case direct::safety_a:
    case direct::safety_b:
    case direct::safety_c: {
        const std::size_t group = (word - direct::safety_a) / 2;
        return with_byte(byte_of(chip_.protections().alerts(), group), 1,
                         byte_of(chip_.protections().faults(), group));
    }
    case direct::battery_status:
        return chip_.battery_status();
    case direct::stack:
        return readings.stack;
    case direct::pack_pin:
    case direct::load_pin:
        return readings.pack;
    case direct::current:
        return readings.current;
    case direct::alarm_status:
        return chip_.controls().alarm_status;
    case direct::raw_alarms:
        return chip_.raw_alarms();
    case direct::alarm_enable:
        return chip_.controls().alarm_enable;
    case direct::die_temperature:
        return to_decikelvin(readings.die_c);
    case direct::fet_status:
        return with_byte(junk, 1, byte_of(chip_.fets().status(), 0));
    default:
        return with_byte(junk, 1, junk);
    }
}

}  // namespace

std::unique_ptr<I2cEmulator> make(Model model, Board& board, const Clock& clock,
                                  BusOptions options) {
    return std::make_unique<Bq769x2>(model, board, clock, options);
}

}  // namespace cellkeeper::sim::bq769x2
