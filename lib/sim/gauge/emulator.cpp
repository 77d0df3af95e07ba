#include "sim/gauge/emulator.hpp"

#include "sim/gauge/port.hpp"

namespace cellkeeper::sim::gauge {
namespace {

class EmulatedGauge final : public Gauge {
public:
    EmulatedGauge(const Firmware& firmware, Board& board, const Clock& clock, std::uint8_t address,
                  const Options& options)
        : clock_(clock),
          address_(address),
          chip_(firmware, board, clock.now()),
          commands_(chip_, options, log()),
          port_(make_port()) {}

    bool transfer(std::uint8_t address, std::span<const std::uint8_t> written,
                  std::span<std::uint8_t> reply) override;

    void catch_up() override { chip_.run_until(clock_.now()); }
    void reset() override;
    void freeze_measurements(bool frozen) override { present().freeze(frozen); }
    void suffer(Upset upset) override;
    Insides insides() override;
    Bytes settings() override { return present().flash().bytes(); }
    CellSet bleeding() override { return present().bleeding(); }
    bool charge_fet_on() override { return present().charge_fet_on(); }
    bool discharge_fet_on() override { return present().discharge_fet_on(); }
    [[nodiscard]] unsigned reconfigurations() const override { return flash_writes(); }

    Bytes peek(unsigned address, std::size_t count) override;
    void poke(unsigned address, const Bytes& bytes) override {
        present().flash().store(address, bytes);
    }
    Security security() override {
        catch_up();
        return commands_.security();
    }
    void set_security(Security security) override { commands_.lock().set(security); }
    [[nodiscard]] unsigned flash_writes() const override { return commands_.flash_writes(); }
    void set_flash_writes(unsigned count) override { commands_.set_flash_writes(count); }

private:
    Chip& present() {
        catch_up();
        return chip_;
    }

    std::unique_ptr<Port> make_port() {
        const Firmware& firmware = chip_.firmware();
        return firmware.smbus ? make_smbus_port(address_, firmware, commands_, log())
                              : make_i2c_port(commands_, log());
    }

    const Clock& clock_;
    std::uint8_t address_;
    Chip chip_;
    Commands commands_;
    std::unique_ptr<Port> port_;
};

bool EmulatedGauge::transfer(std::uint8_t address, std::span<const std::uint8_t> written,
                             std::span<std::uint8_t> reply) {
    catch_up();
    if (address != address_) {
        return false;
    }
    if (commands_.busy()) {
        commands_.note(Outcome::busy);
        return false;
    }
    if (reply.empty()) {
        return written.size() < 2 || port_->write(written[0], written.subspan(1));
    }
    if (written.size() > 1) {
        log().record("data and a read in one transaction with command", written[0]);
    }
    return written.size() == 1 && port_->read(written[0], reply);
}

void EmulatedGauge::reset() {
    catch_up();
    commands_.boot();
    port_ = make_port();
}

void EmulatedGauge::suffer(Upset upset) {
    if (upset == Upset::seal) {
        set_security(Security::sealed);
    } else if (upset == Upset::sleep) {
        present().fall_asleep();
    } else if (upset == Upset::internal_fault) {
        present().fail_permanently();
    }
}

Insides EmulatedGauge::insides() {
    return {.mask = bleeding(),
            .crc = chip_.firmware().smbus,
            .sealed = commands_.sealed(),
            .autonomous = true,
            .internal_fault = chip_.failed()};
}

Bytes EmulatedGauge::peek(unsigned address, std::size_t count) {
    Bytes bytes(count);
    for (std::uint8_t& byte : bytes) {
        byte = chip_.flash().at(address++);
    }
    return bytes;
}

}  // namespace

std::unique_ptr<Gauge> make(Model model, Board& board, const Clock& clock, BusOptions bus,
                            const Options& options) {
    return std::make_unique<EmulatedGauge>(firmware_of(model), board, clock, bus.address, options);
}

}  // namespace cellkeeper::sim::gauge
