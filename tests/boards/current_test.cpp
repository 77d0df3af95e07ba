// The current under an inverter's ripple, over the shunt's range, and between slow polls.

#include <string>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "real_board.hpp"

namespace cellkeeper::test {
namespace {

/// Of every poll from the very first, as a share of the current.
double worst_error(Rig& rig, double current_a) {
    double worst = 0;
    rig.run_for(60s, [&] {
        if (rig.status().measured_at) {
            worst = std::max(worst, std::abs(rig.status().sample.current_a / current_a - 1));
        }
    });
    EXPECT_EQ(rig.status().state, PackState::online);
    return worst;
}

TEST(Current, IsSteadyUnderRippleOverTheShuntsWholeRange) {
    for (const auto& [chip, cells] : chips_with_fets) {
        for (const double ripple_hz : {100.06, 119.9}) {
            for (const double current_a : {-4.0, 20.0, -31.5, 34.0, -80.0, 105.0}) {
                Rig rig(chip, cells);
                level_cells(rig);
                run_inverter(rig, current_a, ripple_hz);
                rig.clock.sleep_for(1s);
                EXPECT_LT(worst_error(rig, current_a), 0.02)
                    << chip << " at " << current_a << " A, " << ripple_hz << " Hz";
            }
        }
        Rig rig(chip, cells);
        level_cells(rig);
        rig.battery().set_current(-195);
        rig.clock.sleep_for(1s);
        EXPECT_LT(worst_error(rig, -195), 0.02) << chip;
    }
}

TEST(Current, IsSteadyAtSlowPolls) {
    for (const auto& [chip, cells] : chips_with_fets) {
        Rig rig(chip, cells, "poll_interval = 10");
        level_cells(rig);
        run_inverter(rig, -4);
        EXPECT_LT(worst_error(rig, -4), 0.02) << chip;
    }
}

TEST(Current, ALoadThatComesOnlyBetweenSlowPollsIsCounted) {
    for (const auto& [chip, cells] : chips_with_fets) {
        Rig rig(chip, cells, "poll_interval = 60\nprotection.derive = true");
        level_cells(rig);
        ASSERT_TRUE(comes_online(rig));
        const Instant polled_at = rig.clock.now();
        rig.bus.before = [&](const std::string&) {
            const Duration since_poll = rig.clock.now() - polled_at;
            rig.battery().set_current(since_poll > 10s && since_poll < 40s ? -60 : 0);
            return true;
        };
        const double before_ah = rig.battery().charge_ah(0);
        rig.poll();
        const double drawn_wh =
            (before_ah - rig.battery().charge_ah(0)) * rig.status().sample.pack_voltage_v;
        EXPECT_NEAR(rig.status().sample.current_a, 0, 0.05) << chip;
        EXPECT_GT(drawn_wh, 5);
        EXPECT_NEAR(rig.status().estimate.energy_out_wh, drawn_wh, 0.05 * drawn_wh) << chip;
    }
}

TEST(Current, ABq7690xWhoseGainsAnotherHostHasChangedReadsTrue) {
    const std::vector<std::string> curr_gain_48{"3E 06 90 30 00", "60 39 06"};
    const std::vector<std::string> cc1_gain_48{"3E 0A 90 30 00", "60 35 06"};
    for (const bool both : {false, true}) {
        for (const bool sealed : {false, true}) {
            Rig rig("bq76907", 7);
            level_cells(rig);
            rig.write_as_stranger({"3E 90 00"});
            rig.write_as_stranger(curr_gain_48);
            rig.write_as_stranger(both ? cc1_gain_48 : std::vector<std::string>{});
            rig.write_as_stranger({"3E 92 00"});
            if (sealed) {
                rig.chip().suffer(sim::Upset::seal);
            }
            rig.battery().set_current(1);
            rig.clock.sleep_for(1s);
            EXPECT_LT(worst_error(rig, 1), 0.04) << "both " << both << ", sealed " << sealed;
        }
    }
}

}  // namespace
}  // namespace cellkeeper::test
