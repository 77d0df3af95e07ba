#pragma once

#include "bq7690x_bench.hpp"

namespace cellkeeper::sim::bq769x2 {

inline std::vector<unsigned> first_slots(unsigned count) {
    std::vector<unsigned> slots(count);
    std::iota(slots.begin(), slots.end(), 1U);
    return slots;
}

/// A BQ769x2 after its first full scan; by default a BQ76952 with 16 cells.
struct Pack : Bench {
    explicit Pack(const Rig& rig = {.part = "bq76952", .inputs = first_slots(16)}) : Bench(rig) {
        wait(290ms);
    }

    void command(const std::string& code) {
        send("3E " + code);
        wait(2ms);
    }

    /// Stores each setting in one CONFIG_UPDATE, with SLEEP off unless one turns it on.
    void set_up(const std::vector<std::string>& settings = {}) {
        command("90 00");
        store("34 92 82 28");
        for (const std::string& setting : settings) {
            store(setting);
        }
        command("92 00");
        wait(200ms);
    }

    /// Takes the two bytes of a mask, and waits until it acts.
    void bleed(const std::string& slots) {
        store("83 00 " + slots);
        wait(1s);
    }

    [[nodiscard]] int signed_word(std::uint8_t reg) const {
        return static_cast<std::int16_t>(word(reg));
    }

    /// FET Status.
    [[nodiscard]] int fets() const { return read(0x7F, 1)[0]; }
    [[nodiscard]] std::vector<std::string> broken_rules() const { return chip->violations(); }
};

using Rules = std::vector<std::string>;

}  // namespace cellkeeper::sim::bq769x2
