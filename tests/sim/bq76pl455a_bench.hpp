#pragma once

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "sim/bq7690x_bench.hpp"
#include "sim/chain_emulator.hpp"

namespace cellkeeper::sim::bq76pl455a {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// Bit by bit, unlike the emulator's.
inline Bytes with_crc(Bytes bytes) {
    unsigned crc = 0;
    for (const std::uint8_t byte : bytes) {
        for (unsigned bit = 0; bit < 8; ++bit) {
            crc = ((crc ^ (byte >> bit)) & 1) != 0 ? (crc >> 1) ^ 0xA001 : crc >> 1;
        }
    }
    bytes.push_back(static_cast<std::uint8_t>(crc));
    bytes.push_back(static_cast<std::uint8_t>(crc >> 8));
    return bytes;
}

/// A chain fresh from power-up, on cells of 3.70 V, 3.71 V and so on, and a host that sends bytes
/// in no time. A violation that the test has not taken fails it.
struct Stack {
    explicit Stack(const std::vector<unsigned>& cells_per_device = {16})
        : board(Battery(Chemistry::nmc, 100, Bench::voltages_v(inputs(cells_per_device).size())),
                {.inputs = inputs(cells_per_device),
                 .thermistors = {{"aux0", {}}, {"2:aux7", {.pull_up_ohm = 30'000, .supply_v = 4}}},
                 .bleed_resistance_ohm = 75},
                clock.now()),
          chain(make_chain_emulator("bq76pl455a", board, clock)) {
        wait(2ms);
    }
    ~Stack() { EXPECT_THAT(chain->violations(), IsEmpty()); }

    static std::vector<unsigned> inputs(const std::vector<unsigned>& cells_per_device) {
        std::vector<unsigned> all;
        for (unsigned device = 0; device < cells_per_device.size(); ++device) {
            for (unsigned input = 1; input <= cells_per_device[device]; ++input) {
                all.push_back(16 * device + input);
            }
        }
        return all;
    }

    void wait(Duration duration) {
        clock.sleep_for(duration);
        chain->catch_up();
    }

    [[nodiscard]] Bytes take() const {
        Bytes bytes(1024);
        bytes.resize(chain->speak(bytes));
        return bytes;
    }

    /// Takes bytes as they are, and returns all of the replies.
    [[nodiscard]] Bytes exchange(const std::string& bytes) const {
        chain->hear(hex(bytes), baud);
        return take();
    }

    /// One frame, with its CRC added, for each part of "F1 13 10; F2 14 00 01".
    void send(const std::string& frames) const {
        std::istringstream parts(frames);
        for (std::string part; std::getline(parts, part, ';');) {
            chain->hear(with_crc(hex(part)), baud);
        }
    }

    /// The data of each reply.
    [[nodiscard]] std::vector<Bytes> ask(const std::string& frame) const {
        send(frame);
        std::vector<Bytes> replies;
        const Bytes wire = take();
        for (auto next = wire.begin(); next < wire.end(); next += *next + 4) {
            const auto crc = next + *next + 2;
            EXPECT_EQ(with_crc({next, crc}), Bytes(next, crc + 2));
            replies.emplace_back(next + 1, crc);
        }
        return replies;
    }

    /// -1 for no answer.
    [[nodiscard]] std::int64_t read(unsigned device, unsigned address, unsigned size = 1) const {
        const auto replies = ask(fmt::format("81 {:X} {:X} {:X}", device, address, size - 1));
        if (replies.empty()) {
            return -1;
        }
        return std::accumulate(
            replies[0].begin(), replies[0].end(), std::int64_t{0},
            [](std::int64_t high, std::uint8_t low) { return 256 * high + low; });
    }

    /// The results that one device returns to a CMD frame.
    [[nodiscard]] std::vector<double> volts(const std::string& frame) const {
        const Bytes data = ask(frame).at(0);
        std::vector<double> results_v;
        for (std::size_t index = 0; index < data.size(); index += 2) {
            results_v.push_back((256 * data[index] + data[index + 1]) * 5.0 / 65535);
        }
        return results_v;
    }

    void send_zero_at(unsigned other_baud) const { chain->hear(Bytes{0}, other_baud); }

    void pulse_wake(Duration length = 100us) {
        chain->set_wake_pin(true);
        wait(length);
        chain->set_wake_pin(false);
    }

    void address() const {
        send("F2 10 10 E0; F1 0E 10; F1 0C 08");
        for (std::size_t device = 0; device < board.chip_count(); ++device) {
            send(fmt::format("F1 0A {:X}", device));
        }
    }

    void show(std::size_t cell, double voltage_v) {
        board.faults().cell_errors_v[cell] = voltage_v - board.battery().voltage_v(cell);
        wait(10ms);
    }

    [[nodiscard]] std::string bleeding() const { return chain->bleeding().to_string(); }

    [[nodiscard]] std::vector<std::string> take_violations() const {
        auto violations = chain->violations();
        chain->forget_violations();
        return violations;
    }

    ManualClock clock;
    Board board;
    std::unique_ptr<ChainEmulator> chain;
    unsigned baud = 250'000;
};

/// Addressed, with the user checksum masked, NCHAN right, BAL_TIME at 1 min and no fault.
struct ReadyStack : Stack {
    explicit ReadyStack(const std::vector<unsigned>& cells_per_device = {16})
        : Stack(cells_per_device) {
        send("F2 6B 80 00");
        address();
        for (std::size_t device = 0; device < cells_per_device.size(); ++device) {
            send(fmt::format("91 {:X} 0D {:X}", device, cells_per_device[device]));
        }
        send("F1 13 20; F2 52 FF C0");
    }
};

}  // namespace cellkeeper::sim::bq76pl455a
