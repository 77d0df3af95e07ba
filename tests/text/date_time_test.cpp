#include "text/date_time.hpp"

#include <utility>
#include <vector>

#include <gtest/gtest.h>

#include "core/units.hpp"

namespace cellkeeper {
namespace {

constexpr double last_of_january_s = 1'706'659'200;  // of 2024, at midnight UTC

double seconds_in(std::string_view text, DateOrder order = DateOrder::day_first) {
    const auto time = parse_time(text);
    return time ? time->seconds(order) : unknown;
}

TEST(DateTime, ReadsTheUsualSpellingsOfOneMoment) {
    for (const char* text : {"2024-01-31T13:05:09Z",
                             "2024-01-31 13:05:09",
                             "2024/1/31 13:05:09.000",
                             "2024-01-31T14:05:09+01:00",
                             "2024-01-31T07:35:09-0530",
                             "2024-01-31 15:05:09 +02",
                             "2024-01-31 13:05:09 UTC",
                             "2024-01-31 13:05:09 CET",
                             "31.01.2024 13:05:09",
                             "31/01/24, 1:05:09 PM",
                             "31-Jan-2024 13:05:09",
                             "31st January 2024 at 1:05:09 p.m.",
                             "Jan 31, 2024 1:05:09pm",
                             "Wed Jan 31 13:05:09 2024",
                             "Wed, 31 Jan 2024 13:05:09 GMT",
                             "Wed Jan 31 2024 14:05:09 GMT+0100 (Central European Time)",
                             "13:05:09 31/01/2024",
                             "20240131T130509Z",
                             "20240131_130509",
                             "20240131130509",
                             "2024-01-31_13-05-09",
                             "31.1.2024 13.05.09",
                             "2024年1月31日 13:05:09",
                             "[2024-01-31 13:05:09]"}) {
        EXPECT_EQ(seconds_in(text), last_of_january_s + 47'109) << text;
    }
}

TEST(DateTime, ReadsClocksAndDurations) {
    for (const auto& [text, seconds] : std::vector<std::pair<const char*, double>>{
             {"12:00:01 AM", 1},
             {"12:30 PM", 45'000},
             {"0:00:01,25", 1.25},
             {"0:00:01:500", 1.5},
             {"125:00:00", 450'000},
             {"12:34.5", 754.5},
             {"2d 00:01:00.50", 172'860.5},
             {"1 day, 0:00:05", 86'405},
             {"1.01:00:00", 90'000},
             {"1:01:00:00", 90'000},
             {"1D2H3M4S", 93'784},
         }) {
        EXPECT_EQ(seconds_in(text), seconds) << text;
    }
}

TEST(DateTime, LeavesTheOrderOpenOnlyWhereTheTextDoes) {
    EXPECT_EQ(seconds_in("01/02/2024", DateOrder::day_first), last_of_january_s + 86'400);
    EXPECT_EQ(seconds_in("02/01/2024", DateOrder::month_first), last_of_january_s + 86'400);
    EXPECT_EQ(seconds_in("24/02/01", DateOrder::year_first), last_of_january_s + 86'400);
    EXPECT_EQ(seconds_in("2024-02-01", DateOrder::month_first), last_of_january_s + 86'400);
    EXPECT_EQ(format_date_time(last_of_january_s + 47'109), "2024-01-31 13:05");
}

TEST(DateTime, RefusesWhatIsNoTime) {
    for (const char* text :
         {"", "soon", "12", "3.25", "1,030.010", "1.5 h", "12:99", "30/02/2024", "2024-13-01",
          "-0:00:05", "1:2:3:4:5", "31 Foo 2024", "2024-01-31 13:05 soon", ":"}) {
        EXPECT_FALSE(is_known(seconds_in(text))) << text;
    }
}

}  // namespace
}  // namespace cellkeeper
