#pragma once

// Addresses, bytes and formulas are literal, so that a wrong constant in the emulator fails.

#include <optional>

#include <gmock/gmock.h>

#include "sim/bq7690x_bench.hpp"
#include "sim/gauge/emulator.hpp"

namespace cellkeeper::sim::gauge {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct Build {
    Model model = Model::bq40z50_r2;
    std::vector<double> cells_v{3.70, 3.71, 3.72, 3.73};
    double capacity_ah = 4;
    Chemistry chemistry = Chemistry::nmc;
    Options options;
};

inline Build open_build(Model model = Model::bq40z50_r2) {
    return {.model = model, .options = {.security = Security::unsealed}};
}

/// A gauge with thermistors on TS1 and TS3, and a host that sends bytes.
struct Pack {
    explicit Pack(const Build& build = {})
        : address(build.model == Model::bq28z610 ? 0x55 : 0x0B),
          board(Battery(build.chemistry, build.capacity_ah, build.cells_v),
                {.inputs = first_inputs(build.cells_v.size()),
                 .thermistors = {{"ts1", {}}, {"ts3", {}}},
                 .input_resistance_ohm = 100},
                clock.now()),
          chip(make(build.model, board, clock, {.address = address}, build.options)) {}

    static std::vector<unsigned> first_inputs(std::size_t count) {
        std::vector<unsigned> inputs(count);
        std::iota(inputs.begin(), inputs.end(), 1);
        return inputs;
    }

    void wait(Duration duration) {
        clock.sleep_for(duration);
        chip->catch_up();
    }

    [[nodiscard]] bool accepts(const std::string& bytes) const {
        return chip->transfer(address, hex(bytes), {});
    }

    /// One write for each part of "00 14 04; 00 72 36".
    void send(const std::string& writes) const {
        std::istringstream parts(writes);
        for (std::string part; std::getline(parts, part, ';');) {
            EXPECT_TRUE(accepts(part)) << part;
        }
    }

    /// Empty for a NACK.
    [[nodiscard]] Bytes read(std::uint8_t command, std::size_t count) const {
        Bytes reply(count);
        return chip->transfer(address, Bytes{command}, reply) ? reply : Bytes{};
    }

    [[nodiscard]] int word(std::uint8_t command) const { return word_at(read(command, 2), 0); }
    [[nodiscard]] int error_code() const { return word(0x16) & 0x0F; }

    static int word_at(const Bytes& bytes, std::size_t offset) {
        return bytes.at(offset) + 256 * bytes.at(offset + 1);
    }

    /// The payload for "54 00", through ManufacturerBlockAccess.
    Bytes ask(const std::string& subcommand) {
        send("44 02 " + subcommand);
        wait(10ms);
        const Bytes reply = read(0x44, 36);
        EXPECT_EQ(word_at(reply, 1), word_at(hex(subcommand), 0));
        return {reply.begin() + 3, reply.begin() + 1 + reply[0]};
    }

    std::vector<int> ask_words(const std::string& subcommand, std::size_t offset,
                               std::size_t count) {
        const Bytes payload = ask(subcommand);
        std::vector<int> words(count);
        for (std::size_t each = 0; each < count; ++each) {
            words[each] = word_at(payload, offset + 2 * each);
        }
        return words;
    }

    bool flag(const std::string& subcommand, unsigned bit) {
        return (ask(subcommand).at(bit / 8) >> (bit % 8) & 1) != 0;
    }

    void show(std::size_t cell, double voltage_v) {
        board.faults().cell_errors_v[cell] = voltage_v - board.battery().voltage_v(cell);
    }
    void poke(unsigned at, const std::string& bytes) const { chip->poke(at, hex(bytes)); }
    [[nodiscard]] std::string bleeding() const { return chip->bleeding().to_string(); }
    [[nodiscard]] std::vector<std::string> take_violations() const {
        auto violations = chip->violations();
        chip->forget_violations();
        return violations;
    }

    std::uint8_t address;
    ManualClock clock;
    Board board;
    std::unique_ptr<Gauge> chip;
};

inline auto one_about(const std::string& rule) {
    return ElementsAre(HasSubstr(rule));
}

}  // namespace cellkeeper::sim::gauge
