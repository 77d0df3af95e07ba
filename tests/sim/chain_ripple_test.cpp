#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <gtest/gtest.h>

#include "sim/bq76pl455a_bench.hpp"
#include "sim/bq79616_bench.hpp"
#include "sim/cp2102.hpp"

namespace cellkeeper::sim {
namespace {

/// The largest magnitude that `read_v` returns at 40 phases of the ripple.
double peak_over_phases_v(auto& bench, const auto& read_v) {
    double peak_v = 0;
    for (int phase = 0; phase < 40; ++phase) {
        bench.wait(10'250us);
        peak_v = std::max(peak_v, std::abs(read_v()));
    }
    return peak_v;
}

struct RipplingChain : bq79616::StartedChain {
    RipplingChain(unsigned devices, const std::string& frames) : StartedChain(devices) {
        board.ripple() = {.cell_v = 0.02, .frequency_hz = 100};
        send(frames);
    }

    double peak_error_v() {
        return peak_over_phases_v(*this, [&] { return cell_v(1) - 3.7; });
    }
};

TEST(Bq79616Ripple, EachResultIsOneConversion) {
    RipplingChain bench(1, "D0 03 0D 06; D0 03 0F 06");
    EXPECT_NEAR(bench.peak_error_v(), 0.02, 0.0005);
    const auto module_error_v = [&] { return bench.read(0x05B6, 2) * 3.05e-3 - 16 * 3.7; };
    EXPECT_NEAR(peak_over_phases_v(bench, module_error_v), 0.32, 0.01);
}

TEST(Bq79616Ripple, TheRepliesOfABroadcastSeeDifferentMoments) {
    RipplingChain bench(2, "D0 03 0D 06");
    const double apart_v = peak_over_phases_v(bench, [&] {
        const std::string replies = bench.ask("C0 05 86 01");  // "01: 4B C7, 00: 4B C7"
        const auto code = [&](std::size_t at) {
            const auto bytes = RipplingChain::bytes_of(replies.substr(at, 5));
            return bytes.at(0) * 256 + bytes.at(1);
        };
        return (code(4) - code(15)) * 190.73e-6;
    });
    // 40 mV x sin(pi x 100 Hz x 0.86 ms), give or take a sweep.
    EXPECT_NEAR(apart_v, 0.0107, 0.0015);
}

TEST(Bq79616Ripple, TheLowPassDampsItOnceSettled) {
    for (const auto& [code, corner_hz] : {std::pair{"00", 6.5}, {"02", 26.0}}) {
        RipplingChain bench(1, std::string("D0 00 07 ") + code + "; D0 03 0D 0E");
        bench.wait(200ms);
        EXPECT_NEAR(bench.peak_error_v(), 0.02 / std::hypot(1, 100 / corner_hz), 0.0003);
    }
}

TEST(Bq79616Ripple, TheLowPassStartsFromItsFirstConversion) {
    RipplingChain bench(1, "D0 00 07 00");
    const double error_v = peak_over_phases_v(bench, [&] {
        bench.send("D0 03 0D 0E");
        bench.wait(10ms);
        return bench.cell_v(1) - 3.7;
    });
    EXPECT_NEAR(error_v, 0.02 * std::exp(-10 / 24.5), 0.001);
}

TEST(Bq76pl455aRipple, CellsAreSampledInTurnUnlessTheScanCycles) {
    const auto top_less_bottom_v = [](const std::string& oversampling) {
        bq76pl455a::ReadyStack stack;
        stack.board.ripple() = {.cell_v = 0.02, .frequency_hz = 100};
        return peak_over_phases_v(stack, [&] {
            const std::vector<double> cells_v =
                stack.volts("86 00 02 00 FF FF 00 00 " + oversampling);
            return cells_v.front() - cells_v.back() - 0.15;
        });
    };
    // 40 mV x sin(pi x 100 Hz x 15 x 148 us)
    EXPECT_NEAR(top_less_bottom_v("7B"), 0.0257, 0.0005);
    EXPECT_LT(top_less_bottom_v("FD"), 0.0005);
}

TEST(Bq76pl455aSupply, FallsOnceTheShutdownTimerHasRunOut) {
    bq76pl455a::ReadyStack stack({16, 6});
    stack.send("F1 28 80");
    stack.wait(59s);
    EXPECT_EQ(stack.chain->supply_current_a(1), 5e-3);
    stack.wait(2s);
    EXPECT_EQ(stack.chain->supply_current_a(1), 22e-6);
}

TEST(StuckTimer, NeverEndsTheBleedingOfEitherChain) {
    bq79616::StartedChain bench;
    bench.board.faults().balancing_timer_stuck = true;
    bench.send("D0 03 27 01; D0 03 2F 02");
    bench.wait(1min);
    EXPECT_EQ(bench.bleeding(), "1");

    bq76pl455a::ReadyStack stack;
    stack.board.faults().balancing_timer_stuck = true;
    stack.send("F2 14 00 01");
    stack.wait(5min);
    EXPECT_EQ(stack.bleeding(), "1");
}

TEST(Cp2102, RoundsRatesAsLinuxDoes) {
    EXPECT_EQ(Cp2102::rate_for(200'000), 230'400U);
    for (const unsigned baud : {4000U, 38'400U, 153'600U, 250'000U, 500'000U, 1'000'000U}) {
        EXPECT_EQ(Cp2102::rate_for(baud), baud);
    }
}

}  // namespace
}  // namespace cellkeeper::sim
