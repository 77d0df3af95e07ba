// The trips in force: reading them, judging them, and deriving better ones.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "chips/registry.hpp"
#include "protection/review.hpp"
#include "real_board.hpp"
#include "support/config_files.hpp"

namespace cellkeeper::test {
namespace {

Trips trips_on_chip(const PackConfig& pack) {
    Rig rig(pack);
    EXPECT_TRUE(comes_online(rig));
    return rig.status().trips.value_or(Trips{});
}

Trips planned(const PackConfig& pack) {
    return pack.hardware.part->planned_trips(pack.hardware.setup).value_or(Trips{});
}

std::vector<std::string> warnings_for(const PackConfig& pack) {
    return review_trips(planned(pack), pack.rating());
}

TEST(FactoryTrips, AreThoseOfTisManuals) {
    EXPECT_THAT(describe(trips_on_chip(pack_config("bq76907", 4))),
                ElementsAre("overvoltage 4.20 V", "short circuit 10 A"));
    EXPECT_THAT(describe(trips_on_chip(pack_config("bq76952", 16))),
                ElementsAre("overvoltage 4.35 V", "short circuit 10 A"));
    const Trips older = trips_on_chip(pack_config("bq76920", 4));
    EXPECT_THAT(older.cell_overvoltage_v, Optional(DoubleNear(4.18, 0.1)));
    EXPECT_THAT(older.cell_undervoltage_v, Optional(DoubleNear(2.49, 0.1)));
    EXPECT_THAT(older.discharge_overcurrent_a, Optional(DoubleNear(8, 1e-9)));
    EXPECT_THAT(older.short_circuit_current_a, Optional(DoubleNear(22, 1e-9)));
}

TEST(FactoryTrips, DoNotSuitAnLfpPack) {
    EXPECT_THAT(
        warnings_for(pack_config("bq76952", 16, "[pack.test.protection]\nenable_fets = true")),
        ElementsAre(HasSubstr("4.35 V, but lfp cells are full at 3.65 V; set derive = true"),
                    HasSubstr("no undervoltage trip"), HasSubstr("short circuit trip is at 10 A"),
                    HasSubstr("no discharge overcurrent trip")));
}

TEST(FactoryTrips, AreNamedWhenTheyFire) {
    for (const char* chip : {"bq76907", "bq76952"}) {
        Rig rig(chip, 4);
        rig.battery().set_current(-12);
        ASSERT_TRUE(rig.run_until(
            [&] { return rig.status().sample.alarms.contains(Alarm::short_circuit); }));
        EXPECT_THAT(rig.status().problem, HasSubstr("short circuit trip, which is set to 10 A"));
    }
}

TEST(TripsInForce, AreReadFromTheChipAndNotTakenFromTheFile) {
    Rig rig("bq76952", 16, "configure = false");
    // Undervoltage at 55 x 50.6 mV and the second overcurrent trip, by another host.
    rig.write_as_stranger(
        {"3E 90 00", "3E 61 92 CC", "60 40 05", "3E 75 92 37", "60 C1 05", "3E 92 00"});
    ASSERT_TRUE(comes_online(rig));
    EXPECT_THAT(describe(rig.status().trips.value_or(Trips{})),
                ElementsAre("overvoltage 4.35 V", "undervoltage 2.78 V",
                            "discharge overcurrent 6 A", "short circuit 10 A"));
}

TEST(TripsInForce, S7AreUnknownWhileOfflineOrSealed) {
    for (const char* chip : {"bq76907", "bq76952"}) {
        Rig rig(chip, 4);
        ASSERT_TRUE(comes_online(rig));
        EXPECT_TRUE(rig.status().trips);
        rig.bus.unplugged = true;
        rig.poll();
        EXPECT_FALSE(rig.status().trips);
        rig.bus.unplugged = false;
        rig.chip().suffer(sim::Upset::seal);
        ASSERT_TRUE(comes_online(rig));
        EXPECT_FALSE(rig.status().trips);
    }
}

TEST(Derive, SetsEveryTripOfTheReadmesPack) {
    const PackConfig pack = pack_config("bq76907", 4, derived_and_on);
    EXPECT_THAT(
        describe(trips_on_chip(pack)),
        ElementsAre("overvoltage 3.65 V", "undervoltage 2.50 V", "charge overcurrent 100 A",
                    "discharge overcurrent 100 A", "short circuit 300 A", "cold charge 0 °C",
                    "hot charge 55 °C", "cold discharge -25 °C", "hot discharge 60 °C"));
    EXPECT_EQ(planned(pack), trips_on_chip(pack));
}

TEST(Derive, LeavesTheFilesOwnLevelsAndBuildsOnThem) {
    const Trips trips = planned(pack_config(
        "bq76907", 4, derived_and_on + "cell_overvoltage = 3.6\ndischarge_overcurrent = 20"));
    EXPECT_THAT(trips.cell_overvoltage_v, Optional(DoubleNear(3.6, 1e-9)));
    EXPECT_THAT(trips.discharge_overcurrent_a, Optional(DoubleNear(20, 1e-9)));
    EXPECT_THAT(trips.short_circuit_current_a, Optional(DoubleNear(60, 1e-9)));
}

TEST(TripsInForce, AboveTheBoardsRatingAreWarnedOf) {
    EXPECT_THAT(
        warnings_for(pack_config(
            "bq76952", 16, derived_and_on + "rated_current = 50\ndischarge_overcurrent = 100")),
        ElementsAre(HasSubstr("at 100 A, but the board is rated for 50 A")));
}

TEST(TripsInForce, ThatFireInFrostAreNamed) {
    Rig rig("bq76952", 16, derived_and_on);
    rig.battery().set_temperature(-5);
    rig.run_for(10s);
    EXPECT_EQ(
        rig.status().problem,
        "the chip has tripped for temperature, at one of: cold charge 0 °C, cold discharge -25 °C");
}

TEST(Derive, S6MovesNoFetByItself) {
    for (const auto& [chip, cells] : chips_with_fets) {
        Rig rig(chip, cells, "[pack.test.protection]\nderive = true");
        rig.run_for(10s);
        EXPECT_FALSE(rig.chip().charge_fet_on() || rig.chip().discharge_fet_on()) << chip;
    }
}

TEST(Derive, StaysOutsideTheLimitsOfEveryPackThatTheChipCanServe) {
    for (const auto& [chip, cells] : chips_with_fets) {
        for (const char* chemistry : {"lfp", "nmc", "nca"}) {
            for (const double shunt_ohm : {0.0002, 0.0003, 0.001}) {
                for (const double limit_a : {1.0, 13.5, 26.0, 39.9, 80.0}) {
                    const std::string file = fmt::format(
                        "[pack.a]\nchip = '{0}'\ndevice = 'sim'\ncells = {1}\nchemistry = "
                        "'{2}'\ncapacity = 50\nshunt = {3}\n"
                        "protection.derive = true\nlimits = {{ charge_current = {4}, "
                        "discharge_current = {4} }}",
                        chip, cells, chemistry, shunt_ohm, limit_a);
                    const PackConfig pack = pack_of(file);
                    EXPECT_THAT(warnings_for(pack), IsEmpty()) << file;
                    EXPECT_GT(planned(pack).discharge_overcurrent_a, limit_a) << file;
                }
            }
        }
    }
}

TEST(Derive, TakesTheNearestLevelAndSaysSoWhereTheChipCannotReach) {
    const PackConfig pack =
        pack_of(replaced(replaced(minimal_file, "bq76907", "bq76920"), "lfp", "lto") +
                "protection.derive = true");
    EXPECT_THAT(warnings_for(pack), ElementsAre(HasSubstr("nearest that this hardware")));
    EXPECT_THAT(
        warnings_for(pack_of(
            minimal_file +
            "protection.derive = true\nthermistors = [{ pin = 'ts1', resistance = '100k' }]")),
        ElementsAre(HasSubstr("the cold discharge trip is at")));
}

TEST(Derive, GivesAChainItsTwoVoltagesAndIsRefusedForAGauge) {
    EXPECT_EQ(pack_config("bq79616", 16, "protection.derive = true").hardware.setup.protection,
              (Protection{.cell_overvoltage_v = 3.65, .cell_undervoltage_v = 2.5}));
    EXPECT_THAT(
        problems_of(replaced(minimal_file, "bq76907", "bq40z50") + "protection.derive = true"),
        HasSubstr("protection"));
}

TEST(Derive, S6ARestartConfiguresNothing) {
    for (const auto& [chip, cells] : chips_with_fets) {
        Rig rig(chip, cells, derived_and_on);
        rig.run_for(10s);
        const unsigned before = rig.chip().reconfigurations();
        rig.restart();
        rig.run_for(10s, [&] { EXPECT_TRUE(rig.chip().discharge_fet_on()) << chip; });
        EXPECT_EQ(rig.chip().reconfigurations(), before) << chip;
    }
}

}  // namespace
}  // namespace cellkeeper::test
