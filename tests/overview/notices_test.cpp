#include <gmock/gmock.h>

#include "control/inspection.hpp"
#include "limits/limiter.hpp"
#include "overview/overview.hpp"

namespace cellkeeper {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// Readings go through the real inspection and limiter.
class Noticing : public testing::Test {
protected:
    void build(std::size_t chips, bool has_limits) {
        PackLayout layout{.name = "garage", .capacity_ah = 100};
        readings = {.current_a = -10, .die_temperature_c = 30};
        for (std::size_t chip = 0; chip < chips; ++chip) {
            layout.chips.push_back({16 * chip, 16});
            layout.sensor_chips.insert(layout.sensor_chips.end(), 2, chip);
        }
        readings.cell_voltages_v.assign(16 * chips, 3.3);
        readings.temperatures_c.assign(2 * chips, 20);
        for (std::size_t chip = 0; chips > 1 && chip < chips; ++chip) {
            readings.modules.push_back({layout.chips[chip]});
        }
        bounds.charge_current_a = bounds.discharge_current_a = 50;
        if (has_limits) {
            limiter.emplace(bounds, LimitedPack{Chemistry::lfp, 16 * chips, 100, true, false}, now);
        }
        status = PackStatus(16 * chips);
        overview.emplace(layout, std::nullopt, WallTime{});
    }

    const Notices& poll() {
        status.state = PackState::online;
        status.measured_at = now += 1s;
        status.sample = readings;
        status.problem = inspect(status.sample, traits_of(Chemistry::lfp));
        return look();
    }

    const Notices& look() {
        if (limiter) {
            limiter->update(status, now);
        }
        overview->update({status, policy, limiter ? &limiter->limits() : nullptr, &bounds},
                         {now, to_seconds(now.time_since_epoch())});
        return overview->notices();
    }

    std::vector<std::string> texts() {
        std::vector<std::string> all;
        for (const Notice& notice : poll()) {
            all.push_back(notice.text);
        }
        return all;
    }

    Instant now;
    Sample readings;
    PackStatus status{0};
    Policy policy;
    LimitSettings bounds = default_limits(Chemistry::lfp);
    std::optional<ChargeLimiter> limiter;
    std::optional<Overview> overview;
};

TEST_F(Noticing, ASoundPackHasNoneEvenWhileItsLimitsRiseFromZero) {
    build(1, true);
    EXPECT_THAT(look(), IsEmpty());
    for (int second = 0; second < 70; ++second) {
        ASSERT_THAT(texts(), IsEmpty());
    }
    EXPECT_THAT(overview->log().events(), IsEmpty());
}

TEST_F(Noticing, AChipThatTakesAMomentToStartIsNotLogged) {
    build(1, true);
    status.lose_contact("the chip is not ready");
    now += 4s;
    EXPECT_EQ(look().at(0).name, "communication");
    EXPECT_THAT(texts(), IsEmpty());
    EXPECT_THAT(overview->log().events(), IsEmpty());
}

TEST_F(Noticing, AChipThatDoesNotStartIsLogged) {
    build(1, true);
    status.lose_contact("no answer");
    now += 5s;
    look();
    EXPECT_EQ(overview->log().events().at(0).name, "communication");
}

TEST_F(Noticing, AnEmptyCellThatStopsTheDischargeIsCriticalWithoutAnyAlarm) {
    build(1, true);
    poll();
    readings.cell_voltages_v[3] = 2.98;
    EXPECT_THAT(texts(),
                ElementsAre("Discharging is reduced because the voltage of cell 4 is low."));
    readings.cell_voltages_v[3] = 2.85;
    EXPECT_THAT(texts(),
                ElementsAre("Discharging is stopped because the voltage of cell 4 is low."));
    EXPECT_TRUE(status.sample.alarms.empty());
    const Notice& notice = overview->notices().at(0);
    EXPECT_EQ(notice.name, "discharge-stopped");
    EXPECT_EQ(notice.severity, Severity::critical);
    EXPECT_THAT(notice.place.cells, ElementsAre(4));
    EXPECT_EQ(overview->log().events().at(1).detail,
              "cells 2.850 to 3.300 V, current -10.0 A, temperature 20.0 °C");
}

TEST_F(Noticing, FrostIsAWarningButAFullPackIsOnlyInformation) {
    build(1, true);
    readings.cell_voltages_v[7] = 3.61;
    EXPECT_EQ(poll().at(0).severity, Severity::info);
    readings.cell_voltages_v[7] = 3.3;
    readings.temperatures_c[1] = -2;
    EXPECT_THAT(texts(), ElementsAre("Charging is stopped because it is cold at sensor 2."));
    EXPECT_EQ(poll().at(0).severity, Severity::warning);
}

TEST_F(Noticing, ALostChipHoldsTheLimitsAndThenStopsBothCurrents) {
    build(1, true);
    for (int second = 0; second < 70; ++second) {
        poll();
    }
    status.lose_contact("no answer at 0x08");
    EXPECT_THAT(look(),
                ElementsAre(testing::Field(&Notice::text, "The monitor chip does not answer."),
                            testing::Field(&Notice::name, "limits-held")));
    now += 61s;
    EXPECT_EQ(look().at(1).text, "Discharging is stopped because there are no fresh readings.");
    EXPECT_EQ(overview->log().events().at(0).detail, "no answer at 0x08");
}

TEST_F(Noticing, ABlockShowsWithoutLimits) {
    build(1, false);
    policy.block_discharge = true;
    EXPECT_THAT(poll().at(0).advice, HasSubstr("cellctl release discharge"));
}

TEST_F(Noticing, AChainNamesTheCellSensorOrChip) {
    build(12, false);
    const Sample sound = readings;
    readings.cell_voltages_v[149] = 2.4;
    EXPECT_THAT(texts(), ElementsAre("The voltage of cell 150 (chip 10) is too low."));

    readings = sound;
    readings.cell_voltages_v[40] = 3.0;
    readings.cell_voltages_v[41] = 3.6;
    EXPECT_THAT(texts(),
                ElementsAre("The sense wire between cells 41 and 42 (chip 3) seems loose."));

    readings = sound;
    readings.cell_voltages_v[16] = 0;
    EXPECT_THAT(texts(), ElementsAre("The readings of cell 17 (chip 2) make no sense."));

    readings = sound;
    readings.modules[6].voltage_v = 56.1;
    EXPECT_THAT(texts(), ElementsAre("The readings of chip 7 make no sense."));

    readings = sound;
    readings.temperatures_c[4] = readings.temperatures_c[23] = unknown;
    EXPECT_THAT(texts(),
                ElementsAre("There is no temperature from sensors 5 and 24 (chips 3 and 12)."));

    readings = sound;
    readings.alarms = readings.modules[4].alarms = {Alarm::die_overtemperature};
    EXPECT_THAT(texts(), ElementsAre("It is too hot inside chip 5."));

    status.lose_contact("the chain ends");
    status.sample.silent_chip = 8;
    EXPECT_EQ(look().at(0).text, "Chip 9 does not answer.");
}

TEST_F(Noticing, ManyCellsAreCountedInTheTextAndAllMarked) {
    build(1, false);
    readings.cell_voltages_v.assign(16, 2.45);
    EXPECT_THAT(texts(), ElementsAre("The voltage of cells 1, 2, 3, 4, 5 and 11 more is too low."));
    EXPECT_EQ(poll().at(0).place.cells.size(), 16);
}

TEST_F(Noticing, NoiseDoesNotMoveTheNameButARealChangeDoes) {
    build(1, false);
    readings.alarms = {Alarm::cell_undervoltage};  // a trip that outlasts its cause
    readings.cell_voltages_v.assign(16, 2.9);
    readings.cell_voltages_v[2] = 2.899;
    EXPECT_THAT(poll().at(0).place.cells, ElementsAre(3));
    readings.cell_voltages_v[9] = 2.895;
    EXPECT_THAT(poll().at(0).place.cells, ElementsAre(3));
    readings.cell_voltages_v[9] = 2.85;
    EXPECT_THAT(poll().at(0).place.cells, ElementsAre(10));
}

TEST_F(Noticing, HotFetsAreNotBlamedOnTheCells) {
    build(1, false);
    status.trips = Trips{.charge_max_temperature_c = 50, .fet_max_temperature_c = 80};
    readings.alarms = {Alarm::overtemperature};
    readings.fet_temperature_c = 79;
    EXPECT_THAT(texts(), ElementsAre("It is too hot at the FETs."));
    readings.temperatures_c[1] = 51;
    EXPECT_THAT(texts(), ElementsAre("It is too hot at sensor 2."));
}

TEST_F(Noticing, ATripFromAFailedThermistorIsNotBlamedOnASoundOne) {
    build(1, false);
    status.trips = Trips{.charge_min_temperature_c = 0, .charge_max_temperature_c = 50};
    readings.temperatures_c[1] = unknown;
    for (const Alarm alarm : {Alarm::overtemperature, Alarm::undertemperature}) {
        readings.alarms = {alarm};
        EXPECT_THAT(texts(), testing::Contains(HasSubstr("because of the failure of sensor 2.")));
    }
    readings.temperatures_c[0] = -3;
    EXPECT_THAT(texts(), testing::Contains("It is too cold at sensor 1."));
}

TEST_F(Noticing, EveryAlarmHasAPlaceAndAdvice) {
    build(1, false);
    for (const CellAlarm& finding : cell_alarms) {
        status.estimate.*finding.cells = CellSet::numbered({6});
    }
    readings.temperatures_c[0] = unknown;
    readings.loose_tap_cells = CellSet::numbered({1, 2});
    for (int each = 0; each <= static_cast<int>(Alarm::bleeder_ineffective); ++each) {
        readings.alarms.insert(static_cast<Alarm>(each));
    }
    ASSERT_EQ(poll().size(), readings.alarms.members().size());
    for (const Notice& notice : poll()) {
        EXPECT_THAT(notice.text,
                    testing::MatchesRegex("[A-Z].*((cells?|sensor) [0-9]|monitor chip).*\\."));
        EXPECT_THAT(notice.advice, testing::EndsWith("."));
        EXPECT_THAT(notice.place.chips, ElementsAre(1)) << notice.name;
    }
}

}  // namespace
}  // namespace cellkeeper
