#pragma once

#include <array>
#include <cstdint>
#include <numeric>
#include <sstream>
#include <string>
#include <vector>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "sim/bq79616/wire.hpp"
#include "sim/bytes.hpp"
#include "sim/chain_emulator.hpp"

namespace cellkeeper::sim::bq79616 {

/// A chain on cells of 3.7 V with a thermistor on each GPIO1, and a host that speaks hexadecimal.
/// A violation that the test has not taken fails it.
struct ChainBench {
    explicit ChainBench(unsigned devices = 1) : ChainBench(full_wiring(devices)) {}
    explicit ChainBench(const Wiring& wiring)
        : board(Battery(Chemistry::nmc, 100, std::vector(wiring.inputs.size(), 3.7)), wiring,
                clock.now()),
          chain(make_chain_emulator("bq79616", board, clock)) {}
    ~ChainBench() { EXPECT_EQ(take_violations(), ""); }

    static Wiring full_wiring(unsigned devices) {
        Wiring wiring{.inputs = std::vector<unsigned>(std::size_t{16} * devices)};
        std::iota(wiring.inputs.begin(), wiring.inputs.end(), 1);
        for (unsigned device = 0; device < devices; ++device) {
            wiring.thermistors[pin_on(device, "gpio1")] = {};
        }
        return wiring;
    }

    static std::vector<std::uint8_t> bytes_of(const std::string& text) {
        std::vector<std::uint8_t> bytes;
        std::istringstream words(text);
        for (unsigned byte = 0; words >> std::hex >> byte;) {
            bytes.push_back(byte_of(byte, 0));
        }
        return bytes;
    }

    void wait(Duration duration) {
        clock.sleep_for(duration);
        chain->catch_up();
    }

    void put(const std::string& bytes, unsigned baud = 1'000'000) const {
        chain->hear(bytes_of(bytes), baud);
    }

    [[nodiscard]] std::string take() const {
        std::array<std::uint8_t, 1024> room{};
        const auto said = std::span(room).first(chain->speak(room));
        return fmt::format("{:02X}", fmt::join(said, " "));
    }

    /// Adds the CRC to each frame of "D0 03 09 01; D0 03 06 00".
    void send(const std::string& frames) const {
        std::istringstream parts(frames);
        for (std::string part; std::getline(parts, part, ';');) {
            const std::uint16_t crc = crc_of(bytes_of(part));
            put(fmt::format("{} {:02X} {:02X}", part, byte_of(crc, 0), byte_of(crc, 1)));
        }
    }

    /// The replies' devices and data: "01: 21, 00: 21".
    [[nodiscard]] std::string ask(const std::string& frame) const {
        send(frame);
        const std::vector<std::uint8_t> bytes = bytes_of(take());
        std::vector<std::string> replies;
        for (std::span rest(bytes); !rest.empty(); rest = rest.subspan(rest[0] + 7U)) {
            EXPECT_EQ(crc_of(rest.first(rest[0] + 7U)), 0);
            replies.push_back(fmt::format("{:02X}: {:02X}", rest[1],
                                          fmt::join(rest.subspan(4, rest[0] + 1U), " ")));
        }
        return fmt::format("{}", fmt::join(replies, ", "));
    }

    /// High byte first; -1 without a reply.
    [[nodiscard]] int read(unsigned address, unsigned count = 1, unsigned device = 0) const {
        const std::string reply = ask(fmt::format("80 {:X} {:X} {:X} {:X}", device, address >> 8U,
                                                  address & 0xFFU, count - 1));
        int value = 0;
        for (const std::uint8_t byte : bytes_of(reply.empty() ? "" : reply.substr(3))) {
            value = value * 256 + byte;
        }
        return reply.empty() ? -1 : value;
    }

    [[nodiscard]] double cell_v(unsigned number, unsigned device = 0) const {
        return read(0x0568 + 2 * (16 - number), 2, device) * 190.73e-6;
    }

    void wake() {
        put("00", 4000);
        wait(static_cast<int>(board.chip_count()) * 11'600us);
    }

    void give_addresses() const {
        send("D7 03 43 00 00 00 00 00 00 00 00");
        put("D0 03 09 01 0F 74");
        put("D0 03 06 00 CB 44");
        for (std::size_t device = 1; device < board.chip_count(); ++device) {
            send(fmt::format("D0 03 06 {:X}", device));
        }
    }

    void clear_faults() const { send("D1 03 31 FF 7F"); }

    /// Awake, addressed and settled, with CUST_CRC masked and no fault.
    void start() {
        wake();
        give_addresses();
        const std::size_t top = board.chip_count() - 1;
        send(fmt::format("D0 03 08 02; 90 00 03 08 00; 90 {:X} 03 08 {}", top, top > 0 ? 3 : 1));
        send("D0 00 17 40");
        clear_faults();
        wait(4ms);
    }

    void set_ntc(double resistance_ohm) {
        board.faults().thermistors_ohm["gpio1"] = resistance_ohm;
        wait(8ms);
    }

    void set_cell(std::size_t number, double voltage_v) {
        board.battery().set_rest_voltage(number - 1, voltage_v);
        wait(8ms);
    }

    void set_die(double temperature_c) {
        board.faults().die_temperature_c = temperature_c;
        wait(8ms);
    }

    [[nodiscard]] std::string bleeding() const { return chain->bleeding().to_string(); }

    [[nodiscard]] std::string take_violations() const {
        std::string all = fmt::format("{}", fmt::join(chain->violations(), "; "));
        chain->forget_violations();
        return all;
    }

    ManualClock clock;
    Board board;
    std::unique_ptr<ChainEmulator> chain;
};

struct StartedChain : ChainBench {
    explicit StartedChain(unsigned devices = 1) : ChainBench(devices) { start(); }
    explicit StartedChain(const Wiring& wiring) : ChainBench(wiring) { start(); }
};

}  // namespace cellkeeper::sim::bq79616
