#include "sim/bq7690x/emulator.hpp"

#include "sim/bq7690x/chip.hpp"
#include "sim/bq7690x/commands.hpp"
#include "sim/bytes.hpp"
#include "sim/i2c_target.hpp"
#include "sim/subcommand_window.hpp"

namespace cellkeeper::sim::bq7690x {
namespace {

/// The direct commands, as the words at even addresses.
enum Word : unsigned {
    safety_a = 0x02,
    safety_b = 0x04,
    battery_status = 0x12,
    first_cell = 0x14,
    reg18 = 0x22,
    vss = 0x24,
    stack = 0x26,
    die_temperature = 0x28,
    ts = 0x2A,
    raw_current_low = 0x36,
    raw_current_high = 0x38,
    current = 0x3A,
    cc1_current = 0x3C,
    alarm_status = 0x62,
    raw_alarms = 0x64,
    alarm_enable = 0x66,
    fet_and_regout_control = 0x68,
    discharge_pwm = 0x6A,
    charge_pwm = 0x6C,
};

class Bq7690x final : public I2cEmulator, public Registers {
public:
    Bq7690x(Model model, Board& board, const Clock& clock, BusOptions options)
        : model_(model),
          clock_(clock),
          chip_(model, board, clock.now(), options, log()),
          commands_(model, chip_, log()),
          window_(commands_, clock, log()),
          target_(*this, log()) {}

    bool transfer(std::uint8_t address, std::span<const std::uint8_t> written,
                  std::span<std::uint8_t> reply) override {
        if (present().mode() == Mode::shutdown ||
            !target_.transfer(chip_.framing(), address, written, reply)) {
            return false;
        }
        chip_.note_traffic();
        return true;
    }

    void catch_up() override { chip_.run_until(clock_.now()); }

    void reset() override {
        present().reset();
        commands_.reset();
        window_.reset();
    }

    void freeze_measurements(bool frozen) override { present().freeze(frozen); }
    CellSet bleeding() override { return present().balancer().bleeding(); }
    bool charge_fet_on() override { return present().charge_fet_on(); }
    bool discharge_fet_on() override { return present().discharge_fet_on(); }
    [[nodiscard]] unsigned reconfigurations() const override { return chip_.reconfigurations(); }
    void suffer(Upset upset) override;
    Insides insides() override;
    std::vector<std::uint8_t> settings() override { return present().memory().bytes(); }

    void begin_read(std::uint8_t first_reg) override { window_.begin_read(first_reg); }

    std::uint8_t read(std::uint8_t reg) override {
        if (SubcommandWindow::contains(reg)) {
            return window_.read(reg);
        }
        return byte_of(read_word(reg & ~1U), reg % 2);
    }

    void write(std::uint8_t reg, std::uint8_t value) override {
        if (SubcommandWindow::contains(reg)) {
            window_.write(reg, value);
        } else {
            write_direct(reg, value);
        }
    }

private:
    Chip& present() {
        catch_up();
        return chip_;
    }

    std::int64_t read_word(unsigned word);
    void write_direct(unsigned reg, std::uint8_t value);

    Model model_;
    const Clock& clock_;
    Chip chip_;
    Commands commands_;
    SubcommandWindow window_;
    I2cTarget target_;
};

void Bq7690x::suffer(Upset upset) {
    Controls& controls = present().controls();
    controls.sealed = controls.sealed || (upset == Upset::seal && !insides().configuring);
    controls.sleep_enabled = controls.sleep_enabled || upset == Upset::sleep;
    if (upset == Upset::deep_sleep) {
        chip_.enter_deep_sleep();
    }
}

Insides Bq7690x::insides() {
    const Balancer& balancer = present().balancer();
    return {.mask = CellSet::from_mask(balancer.mask() >> 1U),
            .cells_named = balancer.cells_named_by(balancer.mask()),
            .timer_ends_at = balancer.deadline() == Instant::max()
                                 ? std::nullopt
                                 : std::optional(balancer.deadline()),
            .crc = chip_.framing().crc,
            .configuring = chip_.mode() == Mode::config_update,
            .sealed = chip_.controls().sealed,
            .shut_down = chip_.mode() == Mode::shutdown,
            .regulator_v = chip_.regout_v()};
}

std::int64_t Bq7690x::read_word(unsigned word) {
    const Readings& readings = chip_.adc().latched();
    const Controls& controls = chip_.controls();
    if (word >= first_cell && word < first_cell + 2 * model_.inputs) {
        return readings.cells_mv[(word - first_cell) / 2];
    }
    switch (word) {
    case safety_a:
    case safety_b: {
        const std::size_t half = word == safety_a ? 1 : 0;
        const Protections& protections = chip_.protections();
        return byte_of(protections.alerts(), half) + 256 * byte_of(protections.faults(), half);
    }
    case battery_status:
        return chip_.battery_status();
    case reg18:
        return readings.reg18_code;
    case vss:
        return 0;
    case stack:
        return readings.stack_mv;
    case die_temperature:
        return readings.die_c;
    case ts:
        return readings.ts_code;
    case raw_current_low:
        return readings.raw_current;
    case raw_current_high:
        return readings.raw_current >> 16;
    case current:
        return readings.current;
    case cc1_current:
        return chip_.adc().cc1();
    case alarm_status:
        return controls.alarm_status;
    case raw_alarms:
        return chip_.raw_alarms();
    case alarm_enable:
        return controls.alarm_enable;
    case fet_and_regout_control:
        return with_byte(controls.fet_control, 1, byte_of(controls.regout_control, 0));
    case discharge_pwm:
        return controls.pwm;
    case charge_pwm:
        return controls.pwm >> 16;
    default:
        return with_byte(junk, 1, junk);
    }
}

void Bq7690x::write_direct(unsigned reg, std::uint8_t value) {
    Controls& controls = chip_.controls();
    switch (reg & ~1U) {
    case alarm_status:
        controls.alarm_status &= ~with_byte(0, reg % 2, value);
        break;
    case alarm_enable:
        controls.alarm_enable = with_byte(controls.alarm_enable, reg % 2, value);
        break;
    case fet_and_regout_control:
        (reg % 2 == 0 ? controls.fet_control : controls.regout_control) = value;
        break;
    case discharge_pwm:
    case charge_pwm:
        controls.pwm = with_byte(controls.pwm, reg - discharge_pwm, value);
        break;
    default:
        log().record("write to an unmapped or read-only register", reg);
    }
}

}  // namespace

std::unique_ptr<I2cEmulator> make(Model model, Board& board, const Clock& clock,
                                  BusOptions options) {
    return std::make_unique<Bq7690x>(model, board, clock, options);
}

}  // namespace cellkeeper::sim::bq7690x
