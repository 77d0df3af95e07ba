#include "overview/usage.hpp"

#include <gtest/gtest.h>

namespace cellkeeper {
namespace {

class Metering : public testing::Test {
protected:
    const Usage& poll(double current_a, std::int32_t day = 20260101) {
        status.sample.current_a = current_a;
        status.measured_at = now += 1s;
        meter.update(status, now, day);
        return meter.usage();
    }

    Instant now;
    PackStatus status{4};
    UsageMeter meter{100, {20260101, 5000, 4000}};
};

TEST_F(Metering, TheTimeGoesByTheSmallestCellAndTheDirection) {
    status.estimate = {.state_of_charge = 0.25,
                       .cells = {{.capacity_ah = 90}, {.capacity_ah = 80}}};
    poll(-1);  // a reading from the middle of the step must leave no trace
    EXPECT_EQ(poll(-10).time_to_empty_s(), 2 * 3600);
    for (int second = 0; second < 300; ++second) {
        poll(-10);
    }
    EXPECT_FALSE(is_known(poll(-10).time_to_full_s()));
    EXPECT_NEAR(poll(-100).time_to_empty_s(), 2 * 3600, 300) << "a kettle hardly moves it";
    EXPECT_EQ(poll(20).time_to_full_s(), 3 * 3600);
    EXPECT_FALSE(is_known(poll(0.1).time_to_full_s()));
    EXPECT_FALSE(is_known(poll(unknown).time_to_empty_s()));
    EXPECT_EQ(poll(-5).time_to_empty_s(), 4 * 3600);
}

TEST_F(Metering, TodayCountsFromTheStoredMidnightAndIsNeverNegative) {
    meter.update(status, now, 20260101);
    EXPECT_FALSE(is_known(meter.usage().in_today_wh));
    status.estimate = {.energy_in_wh = 5700, .energy_out_wh = 3990};
    EXPECT_EQ(poll(0).in_today_wh, 700);
    EXPECT_EQ(poll(0).out_today_wh, 0);
    EXPECT_EQ(poll(0, 20260102).in_today_wh, 0);
    status.estimate.energy_out_wh += 30;
    EXPECT_EQ(poll(0, 20260102).out_today_wh, 30);
}

}  // namespace
}  // namespace cellkeeper
