#include <string>
#include <vector>

#include <gmock/gmock.h>

#include "read_log.hpp"

namespace cellkeeper::cli {
namespace {

using testing::HasSubstr;

/// The seconds that come of these times, or the refusal.
std::string times_read_as(const std::string& heading, const std::vector<std::string>& times,
                          const LogOptions& options = {}) {
    std::string text = heading + ",Current,Voltage\n";
    for (const std::string& time : times) {
        text += time + ",0,3.3\n";
    }
    std::string shown = rows_read_as(text, options);
    for (std::size_t at = 0; (at = shown.find(" 0 3.3|")) != std::string::npos;) {
        shown.replace(at, 7, ";");
    }
    return shown;
}

TEST(LogTimes, AreReadInAnyUnitAndOrder) {
    for (const auto& times : std::vector<std::vector<std::string>>{
             {"1709287200", "1709287230", "1709287260"},
             {"1709287200000", "1709287230000", "1709287260000"},
             {"5000", "35000", "65000"},
             {"20240301100000", "20240301100030", "20240301100100"},
             {"23:59:30", "00:00:00", "00:00:30"},
             {"00:00:30", "00:00:00", "23:59:30", "23:59:00", "23:58:30", "23:58:00"},
             {"11:59:30 AM", "12:00:00 PM", "12:00:30 PM"},
             {"59:30.0", "00:00.0", "00:30.0"},
             {"2024-03-01 10:01:00", "2024-03-01 10:00:30", "2024-03-01 10:00:00"},
             {"2024-10-27T02:59:30+02:00", "2024-10-27T02:00:00+01:00", "2024-10-27T01:00:30Z"},
             {"2024-10-27 02:59:30", "2024-10-27 02:00:00", "2024-10-27 02:00:30"},
             {"2024-03-10 01:59:30", "2024-03-10 03:00:00", "2024-03-10 03:00:30"},
             {"01/02/2024 23:59:30", "02/02/2024 00:00:00", "02/02/2024 00:00:30"},
             {"01/02/2024 23:59:30", "01/03/2024 00:00:00", "01/03/2024 00:00:30"},
             {"24/02/01 23:59:30", "24/02/02 00:00:00", "24/02/02 00:00:30"},
         }) {
        EXPECT_THAT(times_read_as("Time", times), testing::StartsWith("0;30;60;")) << times[0];
    }
    EXPECT_EQ(times_read_as("Date", {"45352.5", "45352.53125"}), "0;2700;");
    EXPECT_EQ(times_read_as("Date,Time", {"31.01.2024,23:59", "01.02.2024,00:01"}), "0;120;");
    EXPECT_EQ(times_read_as("Date,Time", {"45352,10:00", "45354,10:00"}), "0;172800;");
    EXPECT_EQ(times_read_as("Time", {"1:00", "1:30"}), "0;1800;");
    EXPECT_EQ(times_read_as("Time", {"1:00", "1:30"}, {.time_unit = "s"}), "0;30;");
}

TEST(LogTimes, TakeNoOtherJumpForDaylightSavingOrMidnight) {
    EXPECT_EQ(times_read_as("Time", {"2024-03-12 01:59:00", "2024-03-12 01:59:30",
                                     "2024-03-12 02:00:00", "2024-03-12 03:00:30"}),
              "0;30;60;3690;");
    EXPECT_EQ(times_read_as("Time", {"18:00:00", "18:00:30", "00:00:00", "18:01:00"}),
              "0;30;21600;60;");
}

TEST(LogTimes, NeedTheDateOrderOnlyIfItMatters) {
    const std::vector<std::string> apart{"01/02/2024 10:00", "05/03/2024 10:00"};
    EXPECT_THAT(times_read_as("Time", apart),
                HasSubstr(R"(:2: "01/02/2024 10:00" could have its day or its month first)"));
    EXPECT_EQ(times_read_as("Time", apart, {.date_order = DateOrder::month_first}),
              "0;1.05408e+07;");
    EXPECT_EQ(times_read_as("Time", {"01/02/2024 10:00", "01/02/2024 10:01"}), "0;60;");
    EXPECT_EQ(times_read_as("Time", {"01/02/2024 10:00", "01/13/2024 10:00"}), "0;950400;");
    EXPECT_THAT(times_read_as("Time", {"01/13/2024 10:00"}, {.date_order = DateOrder::day_first}),
                HasSubstr("is no date with the day first"));
}

TEST(LogTimes, ComeFromTheColumnThatRunsOn) {
    EXPECT_EQ(times_read_as("Date_Time,Time",
                            {"2024-03-01 10:00,0", "2024-03-01 10:00,20", "2024-03-01 10:00,40"}),
              "0;20;40;");
    EXPECT_EQ(times_read_as("Uptime (s),Time", {"50,2024-03-01 10:00", "5,2024-03-01 11:00"}),
              "0;3600;");
    // The dates show that these are hours.
    EXPECT_EQ(times_read_as("Test_Time,Date_Time", {"0,2024-03-01 10:00", "0.05,2024-03-01 10:03"}),
              "0;180;");
}

}  // namespace
}  // namespace cellkeeper::cli
