#include "sim/bq769x0/emulator.hpp"

#include <optional>

#include "sim/bq769x0/chip.hpp"
#include "sim/bytes.hpp"
#include "sim/i2c_target.hpp"

namespace cellkeeper::sim::bq769x0 {
namespace {

class Bq769x0 final : public I2cEmulator, public Registers {
public:
    Bq769x0(Model model, Board& board, const Clock& clock, BusOptions options)
        : model_(model),
          clock_(clock),
          framing_{
              .address = options.address, .crc = options.crc, .read_crc_covers_register = false},
          chip_(model, board, clock.now(), log()),
          target_(*this, log()) {}

    bool transfer(std::uint8_t address, std::span<const std::uint8_t> written,
                  std::span<std::uint8_t> reply) override {
        return !present().in_ship_mode() && target_.transfer(framing_, address, written, reply);
    }

    void catch_up() override { chip_.run_until(clock_.now()); }
    void reset() override { present().boot(); }
    void freeze_measurements(bool frozen) override { present().adc().freeze(frozen); }
    CellSet bleeding() override { return present().balancer().bleeding(); }
    bool charge_fet_on() override { return present().is_set(reg::sys_ctrl2, ctrl2::chg_on); }
    bool discharge_fet_on() override { return present().is_set(reg::sys_ctrl2, ctrl2::dsg_on); }
    [[nodiscard]] unsigned reconfigurations() const override { return chip_.reconfigurations(); }
    void suffer(Upset upset) override;
    Insides insides() override;
    std::vector<std::uint8_t> settings() override;

    std::uint8_t read(std::uint8_t address) override;
    void write(std::uint8_t address, std::uint8_t value) override;

    Chip& present() {
        catch_up();
        return chip_;
    }

private:
    [[nodiscard]] bool is_absent_cellbal(unsigned address) const {
        return address >= reg::cellbal1 + model_.groups && address < reg::sys_ctrl1;
    }

    /// The reading at an even address; none if the part has none there.
    std::optional<int> reading_at(unsigned address);

    Model model_;
    const Clock& clock_;
    Framing framing_;
    Chip chip_;
    I2cTarget target_;
};

void Bq769x0::suffer(Upset upset) {
    if (upset == Upset::deep_sleep) {
        present().ship();
    } else if (upset == Upset::internal_fault) {
        present().latch(flag::ovrd_alert);
    }
}

Insides Bq769x0::insides() {
    return {.mask = bleeding(),
            .crc = framing_.crc,
            .shut_down = chip_.in_ship_mode(),
            .internal_fault = chip_.is_set(reg::sys_stat, flag::ovrd_alert | flag::xready)};
}

std::vector<std::uint8_t> Bq769x0::settings() {
    std::vector<std::uint8_t> bytes{present().is_set(reg::sys_ctrl1, ctrl1::adc_en),
                                    chip_.is_set(reg::sys_ctrl2, ctrl2::cc_en)};
    for (unsigned address = reg::protect1; address < reg::vc1; ++address) {
        bytes.push_back(byte_of(chip_.read(address), 0));
    }
    return bytes;
}

std::uint8_t Bq769x0::read(std::uint8_t address) {
    if (address < reg::vc1 && !is_absent_cellbal(address)) {
        return byte_of(chip_.read(address), 0);
    }
    if (const auto reading = reading_at(address & ~1U)) {
        return byte_of(*reading, address % 2 == 0 ? 1 : 0);
    }
    switch (address) {
    case reg::adc_gain1:
        return byte_of((junk & 0xF3U) | ((gain_code >> 3) << 2), 0);
    case reg::adc_gain2:
        return byte_of((junk & 0x1FU) | ((gain_code & 7) << 5), 0);
    case reg::adc_offset:
        return byte_of(offset_mv, 0);
    default:
        log().record("read of an absent or undocumented register", address);
        return junk;
    }
}

void Bq769x0::write(std::uint8_t address, std::uint8_t value) {
    if (address >= reg::vc1 || is_absent_cellbal(address)) {
        log().record("write to a read-only, absent or undocumented register", address);
    } else if (!chip_.in_ship_mode()) {
        chip_.write(address, value);
    }
}

std::optional<int> Bq769x0::reading_at(unsigned address) {
    const Readings& readings = chip_.adc().readings();
    if (address >= reg::vc1 && address < reg::vc1 + 2 * inputs_per_group * model_.groups) {
        return readings.inputs[(address - reg::vc1) / 2];
    }
    if (address >= reg::ts1 && address < reg::ts1 + 2 * model_.groups) {
        return readings.temperatures[(address - reg::ts1) / 2];
    }
    if (address == reg::bat) {
        return readings.battery;
    }
    if (address == reg::cc) {
        return readings.current;
    }
    return std::nullopt;
}

}  // namespace

std::unique_ptr<I2cEmulator> make(Model model, Board& board, const Clock& clock,
                                  BusOptions options) {
    return std::make_unique<Bq769x0>(model, board, clock, options);
}

void raise_xready(Emulator& emulator) {
    dynamic_cast<Bq769x0&>(emulator).present().latch(flag::xready);
}

}  // namespace cellkeeper::sim::bq769x0
