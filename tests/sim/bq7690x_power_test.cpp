// The BQ7690x on a board whose FETs switch the current.

#include <string>
#include <vector>

#include "sim/bq7690x_bench.hpp"

namespace cellkeeper::sim {
namespace {

struct SwitchingBench : Bench {
    SwitchingBench(const PowerPath& path, const std::vector<std::string>& settings)
        : Bench({.power_path = path}) {
        configure(settings);
    }

    double current_after(double asked_a, Duration duration) {
        board.battery().set_current(asked_a);
        wait(duration);
        return board.current_a();
    }

    [[nodiscard]] int fets() const { return word(0x12) & 0x0C; }
};

TEST(Bq7690xPower, NothingFlowsUntilTheFetsAreEnabled) {
    SwitchingBench bench({}, {});
    EXPECT_EQ(bench.current_after(-1, 1s), 0);
    bench.send("3E 22 00");
    EXPECT_EQ(bench.current_after(-1, 1s), -1);
    bench.send("3E 90 00");
    EXPECT_EQ(bench.board.current_a(), 0);
}

TEST(Bq7690xPower, AnInrushTripsOnlyIfItOutlastsTheDelay) {
    SwitchingBench quick({.load_capacitance_f = 0.005}, {"1E 90 1C", "3C 90 05 01"});
    EXPECT_EQ(quick.current_after(-1, 4s), 0);
    EXPECT_EQ(quick.word(0x02), 0x2000);
    SwitchingBench patient({.load_capacitance_f = 0.005}, {"1E 90 1C", "3C 90 05 05"});
    EXPECT_EQ(patient.current_after(-1, 4s), -1);
    EXPECT_EQ(patient.word(0x02), 0);
}

TEST(Bq7690xPower, AnOverloadRecoversByTimeOrByTheHost) {
    SwitchingBench timed({}, {"1E 90 1C", "24 90 10"});
    EXPECT_EQ(timed.current_after(-9, 1s), 0);
    EXPECT_EQ(timed.current_after(-1, 4s), 0);
    EXPECT_EQ(timed.current_after(-1, 10ms), -1);

    SwitchingBench manual({}, {"1E 90 1C", "24 90 10", "3F 90 00"});
    manual.current_after(-9, 1s);
    EXPECT_EQ(manual.current_after(-1, 1h), 0);
    manual.store("9B 00 10");
    EXPECT_EQ(manual.board.current_a(), -1);
}

TEST(Bq7690xPower, TheHostsBlockNeedsItsOptionAndYieldsToTheBodyDiode) {
    struct Case {
        const char* options;
        double discharge_a;
        int fets_in_charge;
    };
    for (const Case& one :
         {Case{"1E 90 1C", -1, 0x0C}, Case{"1E 90 5C", 0, 0x0C}, Case{"1E 90 54", 0, 0x08}}) {
        SCOPED_TRACE(one.options);
        SwitchingBench bench({}, {one.options});
        bench.send("68 04");
        EXPECT_EQ(bench.current_after(1, 1s), 1);
        EXPECT_EQ(bench.fets(), one.fets_in_charge);
        EXPECT_EQ(bench.current_after(-1, 1s), one.discharge_a);
    }
}

TEST(Bq7690xPower, RegoutFollowsItsSettingAndItsControl) {
    Bench bench;
    EXPECT_EQ(bench.chip->insides().regulator_v, 3.3);
    bench.configure({"15 90 0F"});
    EXPECT_EQ(bench.chip->insides().regulator_v, 5);
    bench.send("69 07");
    EXPECT_EQ(bench.chip->insides().regulator_v, 0);
    EXPECT_TRUE(bench.chip->violations().empty());
}

TEST(Bq7690xPower, ResetIsAllowedOnlyWhileItMovesNoFet) {
    SwitchingBench bench({}, {});
    bench.send("3E 12 00");
    bench.wait(10ms);
    EXPECT_EQ(bench.word(0x12) & 0x0080, 0x0080);
    EXPECT_TRUE(bench.chip->violations().empty());
    bench.send("3E 22 00; 3E 12 00");
    EXPECT_EQ(bench.current_after(-1, 1s), 0);
    EXPECT_EQ(bench.chip->violations(), std::vector<std::string>{"RESET while a FET is on"});
}

}  // namespace
}  // namespace cellkeeper::sim
