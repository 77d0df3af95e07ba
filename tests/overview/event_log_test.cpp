#include <gmock/gmock.h>

#include "overview/overview.hpp"

namespace cellkeeper {
namespace {

EventLog::News show(EventLog& log, Notices notices, double now_s) {
    return log.follow(notices, now_s, [] { return "readings"; });
}

const Notice trip{.name = "short-circuit", .severity = Severity::critical};
const Notice full{.name = "charge-stopped"};

TEST(EventLog, KeepsWhenANoticeBeganAndEnded) {
    EventLog log;
    EXPECT_TRUE(show(log, {trip}, 100).has_new_critical);
    EXPECT_FALSE(show(log, {trip}, 101).most_severe);
    EXPECT_TRUE(log.events().at(0).lasts());
    show(log, {}, 160);
    ASSERT_EQ(log.events().size(), 1);
    EXPECT_EQ(log.events()[0].began_s, 100);
    EXPECT_EQ(log.events()[0].ended_s, 160);
}

TEST(EventLog, CountsANoticeThatKeepsComingBackAsOneEvent) {
    EventLog log;
    for (int second = 0; second < 1000; second += 2) {
        EXPECT_EQ(show(log, {trip}, second).has_new_critical, second == 0);
        show(log, {}, second + 1);
    }
    ASSERT_EQ(log.events().size(), 1);
    EXPECT_EQ(log.events()[0].count, 500);
    show(log, {trip}, 1300);
    EXPECT_EQ(log.events().size(), 2);
}

TEST(EventLog, DailyChargesPushOutNoAlarmAndNothingPushesOutOneThatLasts) {
    EventLog log;
    const Notice leak{.name = "cell-self-discharge", .severity = Severity::critical};
    show(log, {leak, trip}, 0);
    double now_s = 0;
    const auto repeat = [&](const Notice& notice) {
        for (int day = 0; day < 365; ++day) {
            show(log, {leak}, now_s += 40'000);
            show(log, {leak, notice}, now_s += 40'000);
        }
    };
    repeat(full);
    EXPECT_EQ(log.events().size(), 2 + EventLog::info_capacity);
    EXPECT_EQ(log.events()[1].name, trip.name);
    repeat(trip);
    EXPECT_EQ(log.events().size(), EventLog::capacity);
    EXPECT_EQ(log.events()[0].name, leak.name);
}

class Restarting : public testing::Test {
protected:
    Restarting() {
        status.measured_at = Instant(1s);
        status.sample.alarms = {Alarm::short_circuit};
        first.update({status, policy}, {Instant(1s), 1001});
    }

    PackLayout layout{.chips = {{0, 4}}};
    PackStatus status{4};
    Policy policy;
    Overview first{layout, std::nullopt, {Instant(), 1000}};
};

TEST_F(Restarting, AStopIsLoggedWithItsLength) {
    first.stop({Instant(10s), 1010});
    const Overview second(layout, first.memory(), {Instant(), 5000});
    const auto& events = second.log().events();
    ASSERT_EQ(events.size(), 2);
    EXPECT_EQ(events[0].ended_s, 1010);
    EXPECT_EQ(events[1].name, "service-stopped");
    EXPECT_EQ(events[1].ended_s - events[1].began_s, 3990);
}

TEST_F(Restarting, APowerCutIsLoggedAtTheTimeThatTheClockIsLaterSetTo) {
    OverviewMemory stored = first.memory();
    stored.events.at(0).began_in_this_run = false;
    Overview second(layout, stored, {Instant(), 900});
    status.sample.alarms = {};
    second.update({status, policy}, {Instant(20s), 50'020});
    const auto& events = second.log().events();
    ASSERT_EQ(events.size(), 2);
    EXPECT_EQ(events[0].began_s, 1001);
    EXPECT_EQ(events[1].name, "service-interrupted");
    EXPECT_EQ(events[1].began_s, 50'000);
}

}  // namespace
}  // namespace cellkeeper
