#include "faults/noisy_bus.hpp"

#include <array>

#include <fmt/format.h>

#include "core/device_error.hpp"
#include "transport/crc8.hpp"

namespace cellkeeper::faults {

NoisyBus::NoisyBus(World& world, Checker& checker, Dice& dice,
                   std::function<void()> before_transfer)
    : world_(world),
      checker_(checker),
      dice_(dice),
      before_transfer_(std::move(before_transfer)),
      allowances_(allowances_for(*world.hardware().part)) {}

void NoisyBus::write(std::uint8_t address, std::span<const std::uint8_t> bytes) {
    carry({address, bytes, {}});
}

void NoisyBus::read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) {
    carry({address, std::array{reg}, reply});
}

void NoisyBus::carry(const Transfer& transfer) {
    before_transfer_();
    world_.clock.sleep_for(world_.scenario.transfer_time);
    checker_.count_transfer();
    const std::optional<Noise> noise = draw_noise(transfer);
    if (!noise) {
        equal_flips_ = 0;
        deliver(transfer, false);
        return;
    }
    world_.history.note(Event::spoilt_transfer);
    if (noise == Noise::flip_in_request) {
        flip_in_request(transfer);
    } else if (noise == Noise::flip_in_reply) {
        flip_in_reply(transfer);
    } else if (noise == Noise::torn_word) {
        tear(transfer);
    } else if (noise == Noise::lost_write) {
        world_.log("    a write is acknowledged, and lost");
        if (world_.kind() != Kind::gauge) {  // whose replies say what they answer
            world_.history.note(Event::garbled_write);
        }
    } else {
        break_off(transfer, *noise);
    }
}

void NoisyBus::deliver(const Transfer& transfer, bool spoilt) {
    const bool writes = transfer.reply.empty();
    if (writes) {
        checker_.before_write();
    }
    const bool acknowledged =
        world_.i2c().transfer(transfer.address, transfer.written, transfer.reply);
    if (world_.logging) {
        world_.log(fmt::format("    {} {:02X}{}{:02X}{}{}", writes ? 'W' : 'R',
                               fmt::join(transfer.written, " "), writes ? "" : " -> ",
                               fmt::join(transfer.reply, " "), acknowledged ? "" : " NACK",
                               spoilt ? " (spoilt)" : ""));
    }
    checker_.after_transfer(writes, spoilt);
    if (!acknowledged) {
        if (!spoilt) {
            world_.history.note(Event::spoilt_transfer);
        }
        throw DeviceError(DeviceFault::no_answer, "no answer");
    }
}

/// The chip has had any part of it, from nothing to all.
void NoisyBus::break_off(const Transfer& transfer, Noise noise) {
    const bool unplugged = world_.noise.at(noise) == 1;
    if (const std::size_t arrived = unplugged ? 0 : dice_.below(transfer.written.size() + 1);
        arrived > 0) {
        deliver({transfer.address, transfer.written.first(arrived), transfer.reply}, true);
    }
    if (noise == Noise::nack) {
        world_.log("    NACK");
        throw DeviceError(DeviceFault::no_answer, "no answer");
    }
    world_.log("    time-out");
    world_.clock.sleep_for(dice_.one_of({35ms, 1000ms}));
    throw DeviceError(DeviceFault::bus_failure, "time-out");
}

void NoisyBus::flip_in_request(const Transfer& transfer) {
    std::vector<std::uint8_t> bytes(transfer.written.begin(), transfer.written.end());
    const bool hit_register = flip_a_bit(bytes) == 0;
    const bool crc = has_crc();
    if (!transfer.reply.empty()) {
        if (!crc || !allowances_.crc_covers_register) {
            note_undetectable(Event::lie);
        }
    } else if (!crc) {
        note_undetectable(hit_register ? Event::stray_write : Event::garbled_write);
    }
    deliver({transfer.address, bytes, transfer.reply}, true);
}

void NoisyBus::flip_in_reply(const Transfer& transfer) {
    deliver(transfer, false);
    flip_a_bit(transfer.reply);
    if (!has_crc()) {
        note_undetectable(Event::lie);
    }
}

/// A carry between a word's two bytes, which the chip sends with a valid CRC.
void NoisyBus::tear(const Transfer& transfer) {
    deliver(transfer, false);
    const std::size_t stride = has_crc() ? 2 : 1;
    const std::size_t place = stride * dice_.below(transfer.reply.size() / stride);
    const std::uint8_t whole = transfer.reply[place];
    transfer.reply[place] = static_cast<std::uint8_t>(whole + dice_.one_of({-1, 1}));
    if (stride == 2) {  // a CRC is linear
        transfer.reply[place + 1] ^=
            crc8({static_cast<std::uint8_t>(whole ^ transfer.reply[place])});
    }
    world_.log(fmt::format("    byte {} is torn", place));
    note_undetectable(Event::lie);
}

std::optional<Noise> NoisyBus::draw_noise(const Transfer& transfer) {
    constexpr std::size_t least_block_bytes = 8;
    // Without its code, a subcommand would have the last one's reply, which nothing can tell.
    constexpr std::uint8_t subcommand_register = 0x3E;
    const bool may_be_lost =
        transfer.reply.empty() &&
        (transfer.written[0] != subcommand_register || world_.kind() == Kind::gauge);
    for (const auto& [noise, share] : world_.noise) {
        const bool applies =
            (noise != Noise::flip_in_reply || !transfer.reply.empty()) &&
            (noise != Noise::lost_write || may_be_lost) &&
            (noise != Noise::torn_word || transfer.reply.size() >= least_block_bytes);
        if (applies && dice_.chance(share)) {
            return noise;
        }
    }
    return std::nullopt;
}

/// On SMBus that is the host's choice.
bool NoisyBus::has_crc() const {
    return world_.chip->insides().crc &&
           (world_.kind() != Kind::gauge || world_.hardware().setup.crc != false);
}

std::size_t NoisyBus::flip_a_bit(std::span<std::uint8_t> bytes) {
    const std::size_t bit = dice_.below(8 * bytes.size());
    // The framing itself is found by a vote, which the same error three times running can win.
    equal_flips_ = bit == std::exchange(flipped_bit_, bit) ? equal_flips_ + 1 : 1;
    if (equal_flips_ >= 3) {
        world_.history.note(Event::stray_write);
    }
    bytes[bit / 8] ^= static_cast<std::uint8_t>(1U << bit % 8);
    world_.log(fmt::format("    bit {} of byte {} flips", bit % 8, bit / 8));
    return bit / 8;
}

/// Reading twice, or reading back, beats one such error. A second can confirm the first.
void NoisyBus::note_undetectable(Event event) {
    History& history = world_.history;
    if (history.in_this_poll(Event::lie, Event::garbled_write, Event::stray_write) > 0) {
        history.note(Event::stray_write);
    }
    history.note(event);
}

}  // namespace cellkeeper::faults
