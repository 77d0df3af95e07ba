#include "sim/bq79616/emulator.hpp"

#include <algorithm>

#include "sim/bq79616/chain.hpp"

namespace cellkeeper::sim::bq79616 {
namespace {

class Bq79616 final : public ChainEmulator {
public:
    Bq79616(Board& board, Clock& clock)
        : ChainEmulator(clock), board_(board), clock_(clock), chain_(board, clock.now(), log()) {}

    void hear(std::span<const std::uint8_t> bytes, unsigned baud) override {
        present().hear(bytes, baud);
    }
    std::size_t speak(std::span<std::uint8_t> room) override { return present().speak(room); }
    void set_wake_pin(bool /*high*/) override {}  // it has none
    void cut_below(std::optional<std::size_t> chip) override { present().cut_below(chip); }
    void reset_chip(std::size_t chip) override { present().devices().at(chip).shut_down(); }
    [[nodiscard]] const std::vector<std::uint8_t>& last_frame() const override {
        return chain_.last_frame();
    }

    void catch_up() override { chain_.run_until(clock_.now()); }
    void reset() override { std::ranges::for_each(present().devices(), &Device::shut_down); }
    void freeze_measurements(bool frozen) override;
    void suffer(Upset upset) override;
    Insides insides() override;
    std::vector<std::uint8_t> settings() override;
    CellSet bleeding() override { return cells_that_are(&Balancer::closed); }
    bool charge_fet_on() override { return false; }
    bool discharge_fet_on() override { return false; }
    [[nodiscard]] unsigned reconfigurations() const override;

private:
    Chain& present() {
        catch_up();
        return chain_;
    }

    CellSet cells_that_are(unsigned (Balancer::*channels_of)() const);

    const Board& board_;
    const Clock& clock_;
    Chain chain_;
};

void Bq79616::freeze_measurements(bool frozen) {
    for (Device& device : present().devices()) {
        device.freeze(frozen);
    }
}

void Bq79616::suffer(Upset upset) {
    for (Device& device : present().devices()) {
        if (upset == Upset::sleep) {
            device.sleep();
        } else if (upset == Upset::deep_sleep) {
            device.shut_down();
        } else if (upset == Upset::internal_fault) {
            device.latch(&Faults::power, fault::avdd_ov);
        }
    }
}

Insides Bq79616::insides() {
    Insides insides{.mask = cells_that_are(&Balancer::unfinished), .crc = true};
    for (const Device& device : chain_.devices()) {
        insides.timer_ends_at = std::max(insides.timer_ends_at, device.balancer().ends_at());
        insides.shut_down |= device.is_shut_down();
        insides.internal_fault |= device.faults().power != 0;
    }
    return insides;
}

std::vector<std::uint8_t> Bq79616::settings() {
    std::vector<std::uint8_t> bytes;
    for (const Device& device : present().devices()) {
        device.append_settings(bytes);
    }
    return bytes;
}

unsigned Bq79616::reconfigurations() const {
    unsigned count = 0;
    for (const Device& device : chain_.devices()) {
        count += device.reconfigurations();
    }
    return count;
}

CellSet Bq79616::cells_that_are(unsigned (Balancer::*channels_of)() const) {
    CellSet cells;
    unsigned first_input = 1;
    for (const Device& device : present().devices()) {
        const unsigned channels = (device.balancer().*channels_of)();
        for (unsigned channel = 0; channels >> channel != 0; ++channel) {
            const auto cell =
                has(channels, channel) ? board_.cell_on(first_input + channel) : std::nullopt;
            if (cell) {
                cells.insert(*cell);
            }
        }
        first_input += inputs_per_chip;
    }
    return cells;
}

}  // namespace

std::unique_ptr<ChainEmulator> make(Board& board, Clock& clock) {
    return std::make_unique<Bq79616>(board, clock);
}

}  // namespace cellkeeper::sim::bq79616
