// What a test breaks on the board must show in the registers of each chip on an I2C bus.

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "bq769x2_bench.hpp"
#include "sim/gauge_bench.hpp"

namespace cellkeeper::sim {
namespace {

/// A chip that is measuring, with a first cell of 3.70 V and a shunt of 1 mΩ.
struct Probed {
    Board* board = nullptr;
    std::function<void(Duration)> wait;
    std::function<double()> first_cell_mv;
    std::function<double()> current_ma;
    std::function<double()> die_c;
    std::function<void()> bleed;  ///< the first cell, for some seconds
};

template <typename Host>
Probed probe_of(const std::shared_ptr<Host>& host) {
    return {.board = &host->board, .wait = [host](Duration duration) { host->wait(duration); }};
}

Probed probed_bq769x2() {
    const auto host = std::make_shared<bq769x2::Pack>();
    host->set_up({"A8 91 55 30 F2 40"});
    Probed chip = probe_of(host);
    chip.first_cell_mv = [host] { return host->word(0x14); };
    chip.current_ma = [host] { return host->signed_word(0x3A); };
    chip.die_c = [host] { return host->word(0x68) / 10.0 - 273.15; };
    chip.bleed = [host] { host->bleed("01 00"); };
    return chip;
}

Probed probed_bq7690x() {
    const auto host = std::make_shared<Bench>();
    host->configure();
    Probed chip = probe_of(host);
    chip.first_cell_mv = [host] { return host->word(0x14); };
    chip.current_ma = [host] { return static_cast<std::int16_t>(host->word(0x3C)); };
    chip.die_c = [host] { return host->word(0x28); };
    chip.bleed = [host] { host->store("83 00 02"); };
    return chip;
}

Probed probed_bq769x0() {
    const auto host = std::make_shared<Bench>(
        Rig{.part = "bq76920", .inputs = {1, 2, 3, 5}, .input_resistance_ohm = 30});
    host->send("00 20; 04 10 40");
    const auto counts = [host](std::uint8_t address) {
        const Bytes reply = host->read(address, 2);
        return static_cast<std::int16_t>(256 * reply[0] + reply[1]);
    };
    Probed chip = probe_of(host);
    chip.first_cell_mv = [counts] { return counts(0x0C) * 0.387 - 23; };
    chip.current_ma = [counts] { return counts(0x32) * 8.44; };
    chip.die_c = [counts] { return 25 - (counts(0x2C) * 382e-6 - 1.2) / 0.0042; };
    chip.bleed = [host] { host->send("01 01"); };
    return chip;
}

/// It bleeds by itself, while a charge finds cells far apart.
Probed probed_gauge() {
    const auto host = std::make_shared<gauge::Pack>(gauge::Build{.model = gauge::Model::bq4050});
    Probed chip = probe_of(host);
    chip.first_cell_mv = [host] { return host->word(0x3F); };
    chip.current_ma = [host] { return static_cast<std::int16_t>(host->word(0x0A)); };
    chip.die_c = [host] { return host->ask_words("72 00", 0, 1)[0] / 10.0 - 273.15; };
    chip.bleed = [host] {
        host->board.battery().set_rest_voltage(0, 4.1);
        host->board.battery().set_current(0.5);
        host->wait(1min);
    };
    return chip;
}

struct Family {
    std::string name;
    Probed (*make)();
};

class BoardFaultsShow : public testing::TestWithParam<Family> {
protected:
    Probed chip = GetParam().make();
};

TEST_P(BoardFaultsShow, TheShuntsGainAndOffset) {
    chip.board->faults().shunt_gain = -1.1;
    chip.board->faults().shunt_offset_v = 300e-6;
    chip.board->battery().set_current(2);
    chip.wait(2s);
    EXPECT_NEAR(chip.current_ma(), -1900, 5);
}

TEST_P(BoardFaultsShow, NoiseOnTheCells) {
    chip.board->faults().cell_noise_v = 0.01;
    double squares = 0;
    for (int poll = 0; poll < 100; ++poll) {
        chip.wait(1s);
        const double error_mv = chip.first_cell_mv() - 3700;
        squares += error_mv * error_mv;
    }
    EXPECT_NEAR(squares / 100, 100, 40);
}

TEST_P(BoardFaultsShow, ADeadBleederLeavesTheDieCold) {
    chip.bleed();
    chip.wait(3s);
    EXPECT_GT(chip.die_c(), 25.5);
    chip.board->faults().dead_bleeders.insert(0);
    chip.wait(3s);
    EXPECT_NEAR(chip.die_c(), 25, 0.1);
}

INSTANTIATE_TEST_SUITE_P(Chips, BoardFaultsShow,
                         testing::Values(Family{"bq769x2", probed_bq769x2},
                                         Family{"bq7690x", probed_bq7690x},
                                         Family{"bq769x0", probed_bq769x0},
                                         Family{"gauge", probed_gauge}),
                         [](const auto& test) { return test.param.name; });

}  // namespace
}  // namespace cellkeeper::sim
