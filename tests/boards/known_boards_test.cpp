// The boards that `board` names, and the LibreSolar C1 in a house.

#include "config/known_boards.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "protection/review.hpp"
#include "real_board.hpp"
#include "support/config_files.hpp"

namespace cellkeeper::test {
namespace {

const std::string c1_file = R"([pack.house]
board = "libresolar-c1"
device = "sim"
cells = 16
chemistry = "LiFePO4"
capacity = "280 Ah"
sim.load_capacitance = "5 mF"
)";

const std::string c1_derived = c1_file + "[pack.house.protection]\nderive = true\n";

TEST(C1, PrechargesAnInverterCarries80AWithRippleAndRecoversFromAnOverloadAtNight) {
    Rig rig(pack_of(c1_derived));
    level_cells(rig);
    const auto expect_no_alarm = [&] { ASSERT_EQ(rig.status().sample.alarms, Alarms{}); };
    rig.run_for(10s, expect_no_alarm);
    EXPECT_TRUE(rig.chip().discharge_fet_on());
    EXPECT_NEAR(rig.simulation.board.load_voltage_v(), 16 * 3.29, 0.1);
    EXPECT_THAT(review_trips(rig.status().trips.value_or(Trips{}), rig.config.rating()), IsEmpty());

    run_inverter(rig, -80);
    rig.simulation.board.ripple().cell_v = 0.02;
    rig.poll();
    rig.run_for(10min, [&] {
        expect_no_alarm();
        ASSERT_NEAR(rig.status().sample.current_a, -80, 0.5);
    });
    EXPECT_GT(rig.status().sample.fet_temperature_c, rig.status().sample.temperatures_c.at(0) + 10);

    rig.battery().set_current(-180);
    rig.simulation.board.ripple() = {};
    rig.run_for(3s);
    EXPECT_EQ(rig.status().sample.alarms, Alarms{Alarm::discharge_overcurrent});
    EXPECT_EQ(rig.battery().current_a(), 0);
    run_inverter(rig, -20);
    rig.run_for(25s,
                [&] { ASSERT_FALSE(rig.status().sample.alarms.contains(Alarm::short_circuit)); });
    expect_no_alarm();
    EXPECT_NEAR(rig.status().sample.current_a, -20, 0.5);
    EXPECT_LT(rig.simulation.board.peak_inrush_a(), 50);
}

TEST(C1, WithoutPredischargeTheInverterLooksLikeAShort) {
    Rig rig(pack_of(c1_derived + "predischarge = false"));
    EXPECT_TRUE(rig.run_until(
        [&] { return rig.status().sample.alarms.contains(Alarm::short_circuit); }, 5s));
}

TEST(C1, HotFetsTrip) {
    Rig rig(pack_of(c1_derived));
    rig.run_for(5s);
    rig.faults().thermistors_ohm["dchg"] = 1450;  // 85 °C
    rig.run_for(5s);
    EXPECT_FALSE(rig.chip().discharge_fet_on());
    EXPECT_EQ(rig.status().sample.alarms, Alarms{Alarm::overtemperature});
}

TEST(Board, S6LeavesTheFetsAloneUnlessEveryTripIsSet) {
    EXPECT_FALSE(pack_of(c1_file).hardware.setup.protection);
    EXPECT_FALSE(
        pack_of(c1_file + "protection.cell_overvoltage = 3.6").hardware.setup.enables_fets());
    EXPECT_FALSE(pack_of(c1_derived + "enable_fets = false").hardware.setup.enables_fets());
}

TEST(Board, GivesWayToTheFilesOwnKeys) {
    EXPECT_DOUBLE_EQ(pack_of(c1_file).hardware.setup.shunt_ohm, 0.0003);
    const Hardware changed =
        pack_of(c1_file +
                "shunt = '0.5 mOhm'\nthermistors = ['ts3']\ncircuit.input_resistance = 33")
            .hardware;
    EXPECT_DOUBLE_EQ(changed.setup.shunt_ohm, 0.0005);
    EXPECT_EQ(changed.setup.thermistors.size(), 1);
    EXPECT_THAT(changed.setup.board_thermistors, IsEmpty());
    EXPECT_EQ(changed.circuit.input_resistance_ohm, 33);

    const std::string other = replaced(replaced(c1_file, "c1", "15s80"), "16", "15");
    EXPECT_THAT(problems_of(other), HasSubstr("shunt is missing"));
    EXPECT_EQ(problems_of(other + "shunt = 0.00075\ncircuit.kind = 'internal'"), "");
}

TEST(Board, NamesTheCauseOfARefusal) {
    EXPECT_THAT(
        problems_of(replaced(c1_file, "libresolar-c1", "libresolar-cl")),
        testing::AllOf(HasSubstr("f:2: board:"), HasSubstr(R"(did you mean "libresolar-c1")"),
                       testing::Not(HasSubstr("\n"))));
    EXPECT_THAT(problems_of(c1_derived +
                            "[pack.house.limits]\ncharge_current = 50\ndischarge_current = 150"),
                HasSubstr("more than the board's 100 A"));
}

TEST(Board, EachOneComesOnWithTripsThatSuitAndIsInTheManual) {
    for (const KnownBoard& board : known_boards()) {
        SCOPED_TRACE(board.name);
        Rig rig(pack_of(
            fmt::format("[pack.a]\nboard = '{}'\ndevice = 'sim'\ncells = 15\nchemistry = "
                        "'lfp'\ncapacity = 100\nprotection.derive = true\n{}",
                        board.name, board.toml.contains("\nshunt") ? "" : "shunt = 0.00075")));
        rig.run_for(15s);
        EXPECT_TRUE(rig.chip().charge_fet_on() && rig.chip().discharge_fet_on());
        EXPECT_EQ(rig.status().sample.alarms, Alarms{});
        EXPECT_THAT(review_trips(rig.status().trips.value_or(Trips{}), rig.config.rating()),
                    IsEmpty());
        EXPECT_THAT(source_file("docs/hardware.md"), HasSubstr(fmt::format("`{}`", board.name)));
    }
}

}  // namespace
}  // namespace cellkeeper::test
