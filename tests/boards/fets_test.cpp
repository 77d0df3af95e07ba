// FETs that switch the current: blocks, layouts, regulators and thermistors on the board.

#include <cmath>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "real_board.hpp"
#include "support/config_files.hpp"

namespace cellkeeper::test {
namespace {

const std::string low_side = "regulator = 3.3\n" + derived_and_on + "fet_side = 'low'\n";

std::vector<PackConfig> packs_with_fets() {
    std::vector packs{pack_config("bq76952", 16, low_side)};
    for (const auto& [chip, cells] : chips_with_fets) {
        packs.push_back(pack_config(chip, cells, derived_and_on));
    }
    return packs;
}

void block(Rig& rig, bool charge, bool discharge) {
    rig.config.policy.block_charge = charge;
    rig.config.policy.block_discharge = discharge;
    rig.controller->set_policy(rig.config.policy);
}

double flow_when_asked_a(Rig& rig, double current_a) {
    rig.battery().set_current(current_a);
    rig.run_for(3s);
    const double flow_a = rig.battery().current_a();
    rig.battery().set_current(0);
    rig.run_for(2s);
    return flow_a;
}

TEST(Blocks, StopOneDirectionEachAndAreReleased) {
    for (const PackConfig& pack : packs_with_fets()) {
        SCOPED_TRACE(pack.hardware.part->traits().name);
        Rig rig(pack);
        level_cells(rig);
        ASSERT_TRUE(comes_online(rig));
        for (const auto& [charge, discharge] :
             {std::pair{true, false}, {true, true}, {false, true}, {false, false}}) {
            block(rig, charge, discharge);
            rig.run_for(3s);
            EXPECT_EQ(rig.status().sample.charge_fet_on, !charge);
            EXPECT_EQ(rig.status().sample.discharge_fet_on, !discharge);
            EXPECT_EQ(flow_when_asked_a(rig, 10), charge ? 0 : 10);
            EXPECT_EQ(flow_when_asked_a(rig, -10), discharge ? 0 : -10);
        }
    }
}

TEST(Blocks, S6HoldWithoutAGapThroughARestartAndAChipReset) {
    for (const PackConfig& pack : packs_with_fets()) {
        for (const Duration phase : {0ms, 60ms, 120ms, 180ms, 240ms}) {
            SCOPED_TRACE(pack.hardware.part->traits().name);
            Rig rig(pack);
            block(rig, false, true);
            bool has_closed = false;
            rig.bus.before = [&](const std::string&) {
                rig.clock.sleep_for(10ms);  // a slow adapter
                has_closed = has_closed || rig.chip().discharge_fet_on();
                return true;
            };
            rig.run_for(12s);
            const unsigned before = rig.chip().reconfigurations();
            rig.restart();
            rig.run_for(12s);
            EXPECT_EQ(rig.chip().reconfigurations(), before);
            rig.clock.sleep_for(phase);
            rig.chip().reset();
            rig.run_for(20s);
            EXPECT_FALSE(has_closed);
            EXPECT_TRUE(rig.chip().charge_fet_on());
        }
    }
}

TEST(Blocks, LeaveNoLoadOnABodyDiode) {
    for (const PackConfig& pack : packs_with_fets()) {
        for (const double current_a : {-50, 50}) {
            SCOPED_TRACE(pack.hardware.part->traits().name);
            Rig rig(pack);
            level_cells(rig);
            rig.faults().block_beats_body_diode = true;
            block(rig, current_a < 0, current_a > 0);
            rig.run_for(10s);
            rig.battery().set_current(current_a);
            rig.run_for(5s);
            rig.run_for(20s, [&] {
                ASSERT_TRUE(rig.chip().charge_fet_on() && rig.chip().discharge_fet_on());
            });
            EXPECT_EQ(flow_when_asked_a(rig, -current_a), 0);
        }
    }
}

TEST(Blocks, ALostOrderIsRepeated) {
    for (const PackConfig& pack : packs_with_fets()) {
        Rig rig(pack);
        rig.run_for(15s);
        for (const bool blocked : {true, false}) {
            block(rig, blocked, blocked);
            rig.bus.before = [](const std::string& transfer) {
                return !transfer.starts_with("W 3E 9") && !transfer.starts_with("W 68") &&
                       !transfer.starts_with("W 60 5") && !transfer.starts_with("W 05");
            };
            rig.run_for(10s);
            rig.bus.before = {};
            rig.run_for(12s);
            EXPECT_EQ(rig.chip().discharge_fet_on(), !blocked) << pack.hardware.part->traits().name;
        }
    }
}

TEST(Blocks, S6ABq7690xThatWasSetUpWithoutThemIsConfiguredOnlyWhenOneIsAskedFor) {
    Rig rig("bq76907", 4, derived_and_on);
    rig.run_for(3s);
    rig.write_as_stranger({"3E 90 00", "3E 1E 90 1C", "60 35 05", "3E 92 00"});  // FET Options
    const unsigned before = rig.chip().reconfigurations();
    rig.restart();
    rig.run_for(3s);
    EXPECT_EQ(rig.chip().reconfigurations(), before);
    block(rig, true, false);
    rig.run_for(3s, [&] { EXPECT_EQ(rig.status().state, PackState::online); });
    EXPECT_EQ(rig.chip().reconfigurations(), before + 1);
    EXPECT_FALSE(rig.chip().charge_fet_on());
    EXPECT_TRUE(rig.chip().discharge_fet_on());
}

TEST(Blocks, AreRefusedWhereCellkeeperDrivesNoFets) {
    const std::string blocked = "policy.block_charge = true\n";
    EXPECT_THAT(problems_of(minimal_file + blocked), HasSubstr("enable_fets = true"));
    EXPECT_THAT(problems_of(replaced(minimal_file, "bq76907", "bq40z50") + blocked),
                HasSubstr("drives no FETs"));
    EXPECT_EQ(problems_of(minimal_file + blocked + "protection.enable_fets = true"), "");
}

TEST(Overload, EndsByItselfWithoutACharger) {
    for (const PackConfig& pack : packs_with_fets()) {
        SCOPED_TRACE(pack.hardware.part->traits().name);
        Rig rig(pack);
        level_cells(rig);
        rig.run_for(10s);
        rig.battery().set_current(-120);
        rig.run_for(3s);
        EXPECT_TRUE(rig.status().sample.alarms.contains(Alarm::discharge_overcurrent));
        rig.battery().set_current(-20);
        rig.run_for(10s);
        EXPECT_EQ(rig.battery().current_a(), 0);
        rig.run_for(8s);
        EXPECT_EQ(rig.battery().current_a(), -20);
        EXPECT_EQ(rig.status().sample.alarms, Alarms{});
    }
}

TEST(FetLayout, ParallelFetsStayOpenWhileTheOtherOneConducts) {
    for (const char* chip : {"bq76907", "bq76952"}) {
        for (const std::string layout : {"series", "parallel"}) {
            Rig rig(chip, 4, fmt::format("{}fet_layout = '{}'", derived_and_on, layout));
            level_cells(rig);
            block(rig, true, false);
            rig.battery().set_current(-10);
            rig.run_for(5s);
            EXPECT_EQ(rig.chip().charge_fet_on(), layout == "series") << chip;
            rig.battery().set_current(-1);  // too little for the host to lift the block
            rig.run_for(5s);
            EXPECT_EQ(rig.chip().charge_fet_on(), layout == "series") << chip;
        }
    }
}

TEST(Regulator, IsSetAndIsNeverChangedWhileItRuns) {
    EXPECT_THAT(problems_of(minimal_file + "regulator = 3.6"),
                HasSubstr("regulator: this chip makes"));
    Rig small("bq76907", 4, "regulator = '5 V'");
    ASSERT_TRUE(comes_online(small));
    EXPECT_EQ(small.chip().insides().regulator_v, 5);

    Rig rig("bq76952", 16, "regulator = '3.3 V'");
    ASSERT_TRUE(comes_online(rig));
    EXPECT_THAT(rig.bus.logged("W"), testing::IsSupersetOf({"W 3E 36 92 0D", "W 3E 37 92 01"}));
    for (const auto& [wanted, running_v] : {std::pair{"5", 3.3}, {"'off'", 0}, {"5", 5}}) {
        rig.config = pack_config("bq76952", 16, std::string("regulator = ") + wanted);
        rig.restart();
        rig.run_for(3s);
        EXPECT_EQ(rig.chip().insides().regulator_v, running_v);
        EXPECT_EQ(rig.status().problem.contains("another voltage"), running_v == 3.3);
    }
}

TEST(BoardThermistors, DoNotCountAsCells) {
    for (const auto& [chip, cells] : {Chip{"bq76952", 16}, Chip{"bq76940", 15}}) {
        Rig rig(chip, cells,
                "thermistors = ['ts1', { pin = 'ts2', place = 'fets' }, { pin = 'ts3', place = "
                "'shunt' }]");
        rig.faults().thermistors_ohm = {{"ts2", 2207}, {"ts3", 2981}};  // 70 and 60 °C
        ASSERT_TRUE(rig.run_until_bleeding()) << chip;
        const Sample& sample = rig.status().sample;
        EXPECT_THAT(sample.temperatures_c, ElementsAre(DoubleNear(25, 1)));
        EXPECT_NEAR(sample.fet_temperature_c, 70, 1) << chip;
        EXPECT_NEAR(sample.shunt_temperature_c, 60, 1) << chip;
    }
    Rig rig("bq76907", 4, "thermistors = [{ pin = 'ts1', place = 'fets' }]");
    rig.faults().thermistors_ohm = {{"ts1", 2207}};
    ASSERT_TRUE(rig.run_until_bleeding());
    EXPECT_THAT(rig.status().sample.temperatures_c, IsEmpty());
    EXPECT_NEAR(rig.status().sample.fet_temperature_c, 70, 1);
}

TEST(BoardThermistors, AFailedOneOnTheFetsIsNamedAndStopsNothing) {
    Rig rig("bq76952", 16, "thermistors = ['ts1', { pin = 'ts3', place = 'fets' }]");
    ASSERT_TRUE(comes_online(rig));
    EXPECT_EQ(rig.status().problem, "");
    rig.faults().thermistors_ohm["ts3"] = 1e9;
    rig.run_for(5s);
    EXPECT_THAT(rig.status().problem, HasSubstr("thermistor on the FETs"));
    EXPECT_EQ(rig.status().sample.alarms, Alarms{});
}

TEST(BoardSettings, ThatAChipCannotDoAreRefusedByName) {
    struct Case {
        const char* chip;
        const char* keys;
        const char* message;
    };
    for (const auto& [chip, keys, message] : std::initializer_list<Case>{
             {"bq76907", "protection.predischarge = true", "predischarge: this chip has no such"},
             {"bq76920", "protection.fet_layout = 'series'", "fet_layout: this chip has no such"},
             {"bq40z50", "regulator = 3.3", "regulator: this chip has no such"},
             {"bq40z50", "thermistors = [{ pin = 'ts1', place = 'fets' }]", "only be on the cells"},
             {"bq76952", "regulator = 3.3\nconfigure = false", "configure = false"},
             {"bq76952", "protection.fet_side = 'low'", "set regulator"},
             {"bq76952", "regulator = 3.3\nthermistors = ['dchg']\nprotection.fet_side = 'low'",
              "dchg drives a low-side FET"},
             {"bq76952", "protection.fet_max_temperature = 80", "needs a thermistor"},
             {"bq76952", "protection.predischarge_timeout = 3", "0 to 2.55 s"},
             {"bq76952", "protection = { predischarge_timeout = 0, predischarge_stop_delta = 0 }",
              "nothing would end"},
         }) {
        EXPECT_THAT(problems_of(replaced(minimal_file, "bq76907", chip) + keys),
                    HasSubstr(message));
    }
}

}  // namespace
}  // namespace cellkeeper::test
