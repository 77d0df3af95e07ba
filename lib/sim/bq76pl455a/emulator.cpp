#include "sim/bq76pl455a/emulator.hpp"

#include <algorithm>

#include "sim/bq76pl455a/chain.hpp"
#include "sim/bq76pl455a/uart.hpp"

namespace cellkeeper::sim::bq76pl455a {
namespace {

class Bq76pl455a final : public ChainEmulator {
public:
    Bq76pl455a(Board& board, Clock& clock)
        : ChainEmulator(clock),
          clock_(clock),
          chain_(board, clock.now(), log()),
          uart_(chain_, log()) {}

    void hear(std::span<const std::uint8_t> bytes, unsigned baud) override {
        catch_up();
        for (const std::uint8_t byte : bytes) {
            uart_.hear(byte, baud);
        }
    }

    std::size_t speak(std::span<std::uint8_t> room) override {
        catch_up();
        return uart_.speak(room);
    }

    [[nodiscard]] Instant replies_begin_at() const override {
        return std::ranges::max_element(chain_.devices(), {}, &Device::answers_at)->answers_at();
    }

    void set_wake_pin(bool high) override { present().set_wake_pin(high); }
    void cut_below(std::optional<std::size_t> chip) override { present().cut_below(chip); }
    void reset_chip(std::size_t chip) override {
        present().devices().at(chip).reset(ResetCause::power, chain_.pins().now());
    }
    double supply_current_a(std::size_t chip) override {
        return present().devices().at(chip).supply_current_a();
    }
    [[nodiscard]] const Octets& last_frame() const override { return uart_.last_frame(); }

    void catch_up() override { chain_.run_until(clock_.now()); }
    void reset() override;
    void freeze_measurements(bool frozen) override;
    void suffer(Upset upset) override;
    Insides insides() override;
    std::vector<std::uint8_t> settings() override;
    CellSet bleeding() override { return present().pins().bleeding(); }
    bool charge_fet_on() override { return false; }
    bool discharge_fet_on() override { return false; }
    [[nodiscard]] unsigned reconfigurations() const override;

private:
    Chain& present() {
        catch_up();
        return chain_;
    }

    const Clock& clock_;
    Chain chain_;
    Uart uart_;
};

void Bq76pl455a::reset() {
    for (Device& device : present().devices()) {
        device.reset(ResetCause::power, chain_.pins().now());
    }
}

void Bq76pl455a::freeze_measurements(bool frozen) {
    for (Device& device : present().devices()) {
        device.freeze(frozen);
    }
}

void Bq76pl455a::suffer(Upset upset) {
    for (Device& device : present().devices()) {
        if (upset == Upset::deep_sleep) {
            device.shut_down();
        } else if (upset == Upset::internal_fault) {
            device.break_down();
        }
    }
}

Insides Bq76pl455a::insides() {
    Insides insides{.crc = true};
    for (const Device& device : present().devices()) {
        device.balancer().add_mask_to(insides.mask);
        if (const Instant end = device.balancer().ends_at(); end != Instant::max()) {
            insides.timer_ends_at = std::max(end, insides.timer_ends_at.value_or(end));
        }
        insides.shut_down = insides.shut_down || device.is_shut_down();
        insides.internal_fault = insides.internal_fault || device.is_broken();
    }
    return insides;
}

std::vector<std::uint8_t> Bq76pl455a::settings() {
    Octets bytes;
    for (const Device& device : present().devices()) {
        device.registers().append_settings(bytes);
    }
    return bytes;
}

unsigned Bq76pl455a::reconfigurations() const {
    unsigned count = 0;
    for (const Device& device : chain_.devices()) {
        count += device.reconfigurations();
    }
    return count;
}

}  // namespace

std::unique_ptr<ChainEmulator> make(Board& board, Clock& clock) {
    return std::make_unique<Bq76pl455a>(board, clock);
}

}  // namespace cellkeeper::sim::bq76pl455a
