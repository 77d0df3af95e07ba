// What each chip's converters make of an inverter's ripple.

#include <algorithm>
#include <cstdint>
#include <functional>
#include <vector>

#include "bq769x2_bench.hpp"

namespace cellkeeper::sim {
namespace {

/// The least and the most of a reading, over a whole beat of the ripple against the polls.
std::ranges::minmax_result<int> extremes(Bench& bench, const std::function<int()>& reading) {
    std::vector<int> values;
    for (int poll = 0; poll < 70; ++poll) {
        bench.wait(251ms);
        values.push_back(reading());
    }
    return std::ranges::minmax(values);
}

void expect_swing(Bench& bench, const std::function<int()>& reading, int middle, int amplitude,
                  int tolerance) {
    const auto [least, most] = extremes(bench, reading);
    EXPECT_NEAR(least, middle - amplitude, tolerance);
    EXPECT_NEAR(most, middle + amplitude, tolerance);
}

void start_inverter(Bench& bench) {
    bench.board.battery().set_current(-4);
    bench.board.ripple() = {.current_a = 4, .cell_v = 0.02};
    bench.wait(500ms);
}

int signed_at(const Bytes& bytes, std::size_t offset) {
    return static_cast<std::int16_t>(bytes[offset] + 256 * bytes[offset + 1]);
}

TEST(Bq769x2Ripple, Cc2AliasesItAndCc1AndTheCounterDoNot) {
    bq769x2::Pack pack;
    pack.set_up({"A8 91 55 30 F2 40"});
    start_inverter(pack);
    expect_swing(pack, [&] { return pack.signed_word(0x3A); }, -4000, 3430, 60);
    expect_swing(pack, [&] { return signed_at(pack.ask("75 00", 24), 22); }, -4000, 0, 3);
    pack.command("82 00");
    pack.wait(90s);
    EXPECT_EQ(pack.ask("76 00", 4), hex("9D FF FF FF")) << "100 mAh, by a gain that is 1.2 % low";
}

TEST(Bq769x2Ripple, EachCellMeetsAnotherPhase) {
    bq769x2::Pack pack;
    pack.set_up();
    pack.board.ripple().cell_v = 0.02;
    expect_swing(pack, [&] { return pack.word(0x14); }, 3700, 17, 1);
    // Neighbours are converted 3 ms apart, and cells 1 and 11 three whole periods apart.
    expect_swing(pack, [&] { return pack.word(0x16) - pack.word(0x14); }, 10, 28, 1);
    expect_swing(pack, [&] { return pack.word(0x28) - pack.word(0x14); }, 100, 0, 1);
}

TEST(Bq769x2Ripple, Cc1IsAMeanThatIsStaleAfterAStart) {
    bq769x2::Pack pack;
    const auto cc1 = [&] { return signed_at(pack.ask("75 00", 24), 22); };
    pack.board.battery().set_current(1);
    pack.wait(500ms);
    pack.set_up({"A8 91 55 30 F2 40", "03 93 06"});  // 201 ms into the first conversion
    pack.board.battery().set_current(6);
    EXPECT_EQ(cc1(), 988) << "in the old unit";
    pack.wait(50ms);
    EXPECT_EQ(cc1(), 198);
    pack.wait(250ms);
    EXPECT_EQ(cc1(), 600);
}

TEST(Bq769x2Ripple, TheComparatorsSeeTheCrests) {
    bq769x2::Pack pack;
    pack.set_up({"61 92 A0"});
    start_inverter(pack);
    pack.board.ripple().current_a = 5.9;
    pack.wait(1s);
    EXPECT_EQ(pack.word(0x02), 0) << "above OCD1's 8 A for less than its delay";
    pack.board.ripple().current_a = 6.1;
    pack.wait(1s);
    EXPECT_EQ(pack.word(0x02), 0x8000);
}

TEST(Bq7690xRipple, OnlyCc1IsAMean) {
    Bench bench;
    bench.configure();
    start_inverter(bench);
    expect_swing(bench, [&] { return signed_at(bench.read(0x3A, 2), 0); }, -4000, 3460, 60);
    // The middle two bytes of the raw current count 7.56 µV on this chip.
    expect_swing(bench, [&] { return signed_at(bench.read(0x37, 2), 0); }, -529, 457, 9);
    expect_swing(bench, [&] { return signed_at(bench.read(0x3C, 2), 0); }, -4000, 0, 8);
    expect_swing(bench, [&] { return bench.word(0x16) - bench.word(0x14); }, 10, 27, 1);

    bench.board.ripple().current_a = 6.1;
    bench.wait(1ms);
    EXPECT_EQ(bench.word(0x02), 0x2000);
}

TEST(Bq769x0Ripple, LongConversionsHideItUnlessTheGroupBleeds) {
    Bench bench({.part = "bq76920", .inputs = {1, 2, 3, 5}, .input_resistance_ohm = 47});
    const auto counts = [&](std::uint8_t address) {
        const Bytes reply = bench.read(address, 2);
        return signed_at({reply[1], reply[0]}, 0);
    };
    bench.send("00 20; 04 10 40 00 0F");
    start_inverter(bench);
    expect_swing(bench, [&] { return counts(0x32); }, -474, 0, 1);
    bench.board.battery().set_current(0);
    expect_swing(bench, [&] { return counts(0x0C); }, 9620, 0, 1);
    bench.send("01 10");
    expect_swing(bench, [&] { return counts(0x0C); }, 9620, 9, 1);
}

}  // namespace
}  // namespace cellkeeper::sim
