// What real BQ769x2 chips do beyond their fact sheet.

#include <algorithm>

#include <gmock/gmock.h>

#include "chips/survey.hpp"
#include "real_board.hpp"

namespace cellkeeper::test {
namespace {

TEST(Fuse, WithoutAPermanentFailureRaisesAnAlarmAndStopsBleeding) {
    for (const auto& [chip, cells] :
         {Chip{"bq76952", 16}, Chip{"bq76952", 4}, Chip{"bq76942", 10}, Chip{"bq76922", 3}}) {
        Rig rig(chip, cells);
        ASSERT_TRUE(rig.run_until_bleeding());
        rig.chip().suffer(sim::Upset::fuse_driven);
        rig.run_for(3s);
        EXPECT_EQ(rig.status().sample.alarms, Alarms{Alarm::fuse_triggered}) << chip;
        EXPECT_THAT(rig.status().problem, HasSubstr("FUSE"));
        EXPECT_EQ(rig.bleeding(), CellSet());
        EXPECT_EQ(rig.monitor->stop(), Stopped::all_off);

        rig.restart();
        EXPECT_TRUE(comes_online(rig));
        EXPECT_EQ(recognise(rig.bus.bus(), rig.clock, 0x08).value_or(Sighting{}).family, "BQ769x2");
        rig.excuse_violations();  // telling the families apart reads registers that it lacks
    }
}

TEST(Fuse, IsNotSeenInABq7690xWithItsFetsEnabled) {
    for (std::size_t cells = 2; cells <= 7; ++cells) {
        Rig rig("bq76907", cells, derived_and_on);
        ASSERT_TRUE(comes_online(rig));
        EXPECT_EQ(recognise(rig.bus.bus(), rig.clock, 0x08).value_or(Sighting{}).family, "BQ7690x");
        rig.excuse_violations();
    }
}

TEST(Fuse, IsNotSeenInABq7690xThatHasNotMeasuredYet) {
    Rig rig("bq76907", 4, derived_and_on);
    ASSERT_TRUE(comes_online(rig));
    rig.bus.alter_reply = [](std::uint8_t reg, std::span<std::uint8_t> reply) {
        if (reg >= 0x14 && reg <= 0x2A) {
            std::ranges::fill(reply, 0);
        }
    };
    EXPECT_NO_THROW(rig.monitor->start());
}

TEST(RefusedMask, IsNotCountedAsBledCharge) {
    for (const char* interval : {"0.1", "0.3", "1", "2", "10"}) {
        Rig rig("bq76952", 16, std::string("poll_interval = ") + interval);
        rig.battery().set_current(
            -12);  // over the factory's short-circuit trip, which forbids bleeding
        ASSERT_TRUE(comes_online(rig));
        rig.request(CellSet::numbered({3}));
        rig.run_for(60s, [&] { ASSERT_EQ(rig.bleeding(), CellSet()); });
        EXPECT_THAT(rig.bus.logged("W 3E 83 00 04"), testing::Not(IsEmpty()));
        EXPECT_EQ(rig.status().bled_ah[2], 0) << interval;
    }
}

}  // namespace
}  // namespace cellkeeper::test
