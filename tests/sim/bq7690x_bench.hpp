#pragma once

#include <cstdint>
#include <numeric>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include <gtest/gtest.h>

#include "sim/i2c_emulator.hpp"

namespace cellkeeper::sim {

using Bytes = std::vector<std::uint8_t>;

/// "3E 01 00"
inline Bytes hex(const std::string& text) {
    Bytes bytes;
    std::istringstream words(text);
    for (unsigned byte = 0; words >> std::hex >> byte;) {
        bytes.push_back(static_cast<std::uint8_t>(byte));
    }
    return bytes;
}

struct Rig {
    std::string part = "bq76907";
    std::vector<unsigned> inputs{1, 2, 3, 4, 5, 6, 7};
    double input_resistance_ohm = 20;
    BusOptions bus;
    std::optional<PowerPath> power_path;
};

/// A chip after its first scan, on cells of 3.70 V, 3.71 V and so on, and a host that sends bytes.
struct Bench {
    explicit Bench(const Rig& rig = {})
        : board(Battery(Chemistry::nmc, 100, voltages_v(rig.inputs.size())),
                {.inputs = rig.inputs,
                 .thermistors = {{"ts1", {}}},
                 .input_resistance_ohm = rig.input_resistance_ohm,
                 .power_path = rig.power_path},
                clock.now()),
          chip(make_i2c_emulator(rig.part, board, clock, rig.bus)) {
        wait(10ms);
    }

    static std::vector<double> voltages_v(std::size_t count) {
        std::vector<double> voltages(count);
        for (std::size_t cell = 0; cell < count; ++cell) {
            voltages[cell] = 3.70 + 0.01 * static_cast<double>(cell);
        }
        return voltages;
    }

    void wait(Duration duration) {
        clock.sleep_for(duration);
        chip->catch_up();
    }

    /// One write for each part of "3E 83 00 02; 60 7A 05".
    void send(const std::string& writes) const {
        std::istringstream parts(writes);
        for (std::string part; std::getline(parts, part, ';');) {
            EXPECT_TRUE(chip->transfer(0x08, hex(part), {})) << part;
        }
    }

    [[nodiscard]] Bytes read(std::uint8_t reg, std::size_t count) const {
        Bytes reply(count);
        EXPECT_TRUE(chip->transfer(0x08, Bytes{reg}, reply));
        return reply;
    }

    [[nodiscard]] int word(std::uint8_t reg) const {
        const Bytes reply = read(reg, 2);
        return reply[0] + 256 * reply[1];
    }

    /// Takes the two address bytes.
    Bytes ask(const std::string& address, std::size_t count) {
        send("3E " + address);
        wait(2ms);
        return read(0x40, count);
    }

    /// Takes the address bytes and the data, and adds the checksum and the length.
    void store(const std::string& text) const {
        send("3E " + text);
        const Bytes bytes = hex(text);
        const Bytes tail{0x60,
                         static_cast<std::uint8_t>(~std::accumulate(bytes.begin(), bytes.end(), 0)),
                         static_cast<std::uint8_t>(bytes.size() + 2)};
        EXPECT_TRUE(chip->transfer(0x08, tail, {}));
    }

    /// Stores each setting in one CONFIG_UPDATE, with SLEEP off unless one turns it on.
    void configure(const std::vector<std::string>& settings = {}) {
        send("3E 90 00");
        store("14 90 00");
        for (const std::string& setting : settings) {
            store(setting);
        }
        send("3E 92 00");
        wait(7ms);
    }

    int mask() { return ask("83 00", 1)[0]; }
    [[nodiscard]] std::string bleeding() const { return chip->bleeding().to_string(); }

    ManualClock clock;
    Board board;
    std::unique_ptr<I2cEmulator> chip;
};

}  // namespace cellkeeper::sim
