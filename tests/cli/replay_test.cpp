#include "cli/replay/replay.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "cli/replay/replay_log.hpp"
#include "support/config_files.hpp"

namespace cellkeeper::cli {
namespace {

using testing::HasSubstr;

class Replay : public testing::Test {
protected:
    std::filesystem::path log_of(std::string_view text) const {
        write_file_atomically(directory.path / "log.csv", text);
        return directory.path / "log.csv";
    }

    /// A letter for each row: . is good, x a glitch, and g good after a gap.
    std::string verdicts(std::string rows) const {
        std::ranges::replace(rows, ' ', '\n');
        LogReader reader(log_of("time_s,current_A,voltage_V\n" + rows + "\n"), {100});
        std::string letters;
        while (const auto row = reader.next()) {
            const char good = row->after_gap ? 'g' : '.';
            letters += row->glitch.empty() ? good : 'x';
        }
        return letters;
    }

    static ReplaySummary summary_of_log(const std::filesystem::path& log,
                                        const std::string& chemistry = "lfp",
                                        double capacity_ah = 100) {
        Hardware hardware = pack_of(replaced(minimal_file, "lfp", chemistry)).hardware;
        hardware.capacity_ah = capacity_ah;
        return replay_log(hardware, log,
                          [](const LogRow& /*row*/, const Estimate& /*estimate*/) {});
    }

    ScratchDirectory directory;
};

TEST_F(Replay, PassesOverImpossibleValuesAndSpikesButNotPulses) {
    for (const char* glitch : {"0,0", "0,65.535", "0,", ",3.3", "65535,3.3", "0,3.6", "655,3.3"}) {
        EXPECT_EQ(verdicts(fmt::format("0,0,3.3 1,{} 2,0,3.3", glitch)), ".x.") << glitch;
    }
    EXPECT_EQ(verdicts("0,0,3.3 1,-300,2.9 2,0,3.3"), "...");
    EXPECT_EQ(verdicts("0,20,3.45 60,20,3.65 120,0,3.42"), "...");
}

TEST_F(Replay, LetsNoBadTimeStampRuinTheRest) {
    for (const auto& [times, expected] : std::vector<std::pair<std::vector<double>, std::string>>{
             {{10, 11, 11, 12}, "..x."},
             {{10, 11, 0, 12, 13}, "..x.."},
             {{10, 11, 9e8, 12, 13}, "..x.."},
             {{10, 11, 1e300, unknown, 13}, "..xx."},
             {{9e8, 11, 12, 13}, "x..."},
             {{10, 11, 9e8, 9e8 + 1}, "..g."},
             {{900, 901, 902, 903, 904, 905, 906, 907, 908, 909, 0, 1, 2}, "..........xg."},
         }) {
        std::string rows;
        for (const double time_s : times) {
            rows += fmt::format("{},0,3.3 ", time_s);
        }
        EXPECT_EQ(verdicts(rows), expected) << rows;
    }
}

TEST_F(Replay, TakesItsCellsAndNothingElseFromTheLog) {
    const ReplaySummary plain =
        summary_of_log(log_of("time_s,current_A,cell1_V,cell2_V\n0,10,3.2,3.3\n180,10,3.2,3.3\n"));
    const ReplaySummary other =
        summary_of_log(log_of("soc,voltage_V,cell2_mV,cell01_V,current_A,time_s\n1,6.5,3300,3.2,10,"
                              "0\n1,0,0,0,0,90\nfull,6.5,3300,3.2,10,180\n"));
    EXPECT_EQ(other.last.cells.size(), 2);
    EXPECT_EQ(other.last.state_of_charge, plain.last.state_of_charge);
    EXPECT_NEAR(other.last.energy_in_wh, 3.25, 0.01);
    EXPECT_EQ(other.rows, 3);
    EXPECT_EQ(other.first_glitch, "line 3: cell 1 is 0 V");
}

TEST_F(Replay, SaysWhyItCannot) {
    const auto refuses = [](const char* text) {
        return testing::ThrowsMessage<std::runtime_error>(HasSubstr(text));
    };
    for (const auto& [columns, message] :
         {std::pair("x\n", "there is no cell voltage"),
          {"cell1_V,cell3_V\n", "cell 3 is out of place"},
          {"cell1_V,cell1_mV\n", "cell 1 has two columns"},
          {"voltage_V\n0,0,52\n", "no usable row (line 2: cell 1 is 52 V)"}}) {
        const auto log = log_of(std::string("time_s,current_A,") + columns);
        EXPECT_THAT([&] { summary_of_log(log); }, refuses(message));
    }
    EXPECT_THAT([&] { summary_of_log(log_of(""), "lto"); }, refuses("give the pack an ocv_curve"));
}

class MeasuredPack : public Replay {
protected:
    void SetUp() override {
        if (!is_present(data)) {
            GTEST_SKIP() << "no measured data";
        }
    }

    std::filesystem::path data = CELLKEEPER_SOURCE_DIR "/../shared/data";
};

TEST_F(MeasuredPack, HasItsLowCellSingledOut) {
    const ReplaySummary summary = summary_of_log(data / "pack_ev3_16s.csv", "nmc", 125);
    EXPECT_EQ(summary.ever_named.low_cells.to_string(), "10");
    EXPECT_EQ(summary.last.low_cells.to_string(), "10");
}

TEST_F(MeasuredPack, RaisesNoAlarmIfWellMatched) {
    const ReplaySummary summary = summary_of_log(data / "pack_ev4_16s.csv", "nmc", 175);
    EXPECT_EQ(summary.ever_named.low_cells.to_string(), "none");
    EXPECT_EQ(summary.ever_named.leaking_cells.to_string(), "none");
}

}  // namespace
}  // namespace cellkeeper::cli
