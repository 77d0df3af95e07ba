#include "bridge/history/archive.hpp"

#include <csignal>

#include <gmock/gmock.h>
#include <sys/resource.h>

#include "bridge/history/formats.hpp"
#include "bridge/history/recorder.hpp"
#include "bridge/history/sqlite.hpp"
#include "service/journal.hpp"
#include "system/files.hpp"

namespace cellkeeper::test {
namespace {

using namespace bridge;
using testing::EndsWith;
using testing::HasSubstr;
using testing::Not;

constexpr std::int64_t new_year_s = 1'767'225'600;  // of 2026
constexpr std::int64_t ten_years_s = 3650L * 86400;

class ArchiveTest : public testing::Test {
protected:
    /// Times count from the new year.
    void sample(std::int64_t at_s, double current_a = 10) {
        pack.measured_at_s = static_cast<double>(new_year_s + at_s);
        pack.current_a = current_a;
        recorder.show(pack);
        archive.add(recorder.take());
    }

    void sample_minutes(std::int64_t from_s, std::int64_t count) {
        for (std::int64_t minute = 0; minute < count; ++minute) {
            sample(from_s + 60 * minute);
            if (minute % 500 == 0) {
                write(from_s + 60 * minute);
            }
        }
        write(from_s + 60 * count);
    }

    /// Returns what was logged.
    std::string write(std::int64_t at_s) {
        testing::internal::CaptureStderr();
        archive.write(new_year_s + at_s);
        journal::flush();
        return testing::internal::GetCapturedStderr();
    }

    std::string write_with_files_limited_to(rlim_t bytes, std::int64_t at_s) {
        rlimit usual{};
        getrlimit(RLIMIT_FSIZE, &usual);
        const rlimit tight{bytes, usual.rlim_max};
        const auto handler = std::signal(SIGXFSZ, SIG_IGN);
        setrlimit(RLIMIT_FSIZE, &tight);
        std::string log = write(at_s);
        setrlimit(RLIMIT_FSIZE, &usual);
        std::signal(SIGXFSZ, handler);
        return log;
    }

    void restart() {
        recorder = {};
        archive = Archive(directory / "state");
    }

    Timeline read(std::int64_t at_s, const Tier& tier = day_tier) {
        return archive.read("garage", tier, new_year_s + at_s);
    }

    double samples_until(std::int64_t at_s) {
        double samples = 0;
        for (const Summary& point : read(at_s).points) {
            samples += point.samples;
        }
        return samples;
    }

    void execute(const std::string& statements) const {
        std::filesystem::create_directories(directory / "state");
        sqlite::Connection(archive.file()).execute(statements.c_str());
    }

    [[nodiscard]] std::int64_t rows_where(const std::string& condition) const {
        const sqlite::Connection connection(archive.file());
        sqlite::Statement count(connection,
                                ("SELECT count(*) FROM summary WHERE " + condition).c_str());
        count.step();
        return count.integer(0);
    }

    ScratchDirectory directory;
    Recorder recorder;
    Archive archive{directory / "state"};
    Pack pack{.name = "garage",
              .state = "online",
              .cell_voltages_v = {3.3, 3.4},
              .voltage_v = 6.7,
              .temperatures_c = {20, unknown, 25},
              .bled_ah = {0, 0},
              .charge_pct = 50};
};

TEST_F(ArchiveTest, AveragesEachSampleOnceInEveryTierAcrossARestart) {
    sample(0, 10);
    sample(1, 10);
    sample(1, 10);
    sample(2, 10);
    write(2);
    restart();
    pack.active_cells = {2};
    sample(30, -50);
    for (const bool written : {false, true}) {
        for (const Tier& tier : tiers) {
            EXPECT_THAT(history_csv(read(59, tier)),
                        EndsWith("\n2026-01-01T00:00:00Z,0.1000,3.3000,3.4000,50.00,-33.5,25.0,"
                                 "0.250,3.3000,3.4000,0.000000,0.000000,-5.000,2\r\n"))
                << tier.span << written;
        }
        write(59);
    }
}

TEST_F(ArchiveTest, LeavesGapsForOfflineTimeAndUnknownValues) {
    sample(0);
    pack.state = "offline";
    sample(60);
    pack.state = "online";
    pack.cell_voltages_v[0] = unknown;
    sample(120);
    write(180);
    const std::string json = history_json(read(180));
    EXPECT_THAT(json, HasSubstr("null,67.0,null,67.0,null],\"temperature\""));
    EXPECT_THAT(json, HasSubstr("null,3.3000,null,null,null],\"highest_cell\""));
    EXPECT_THAT(history_csv(read(180)), HasSubstr("0.000,,3.4000,0.000000,0.000000,10.000,120\r\n"
                                                  "2026-01-01T00:03:00Z,,,,,,,,,,,,,\r\n"));
}

TEST_F(ArchiveTest, CountsBledChargeThroughRestartsOfTheDaemon) {
    std::int64_t at_s = 0;
    for (const auto& counters : std::vector<std::vector<double>>{
             {5, 1}, {5.5, 1}, {}, {0.25, 2}, {0.5, 2}, {unknown, 2}, {0.5, 3}}) {
        pack.bled_ah = counters;
        sample(at_s += 60);
    }
    write(at_s);
    EXPECT_THAT(history_json(read(at_s)), HasSubstr("\"bled_charge\":[1.000000,3.000000]"));
}

TEST_F(ArchiveTest, WaitsForTheClockToBeSet) {
    sample(-new_year_s + 30);
    write(-new_year_s + 30);
    EXPECT_EQ(rows_where("1"), 0);
    EXPECT_THAT(history_csv(read(-new_year_s + 30)), EndsWith("1970-01-01T00:00:00Z,,,,,,,,,\r\n"));
    sample(0);
    EXPECT_EQ(samples_until(0), 1);
}

TEST_F(ArchiveTest, KeepsEverythingThroughFalseJumpsOfTheClock) {
    sample_minutes(0, 100);
    for (const std::int64_t jump_s : {ten_years_s, -ten_years_s / 10}) {
        restart();  // the first write prunes
        sample_minutes(jump_s, 5);
    }
    EXPECT_EQ(samples_until(6000), 100);
}

TEST_F(ArchiveTest, BoundsBothSidesOfNowAndDropsPacksThatAreGone) {
    pack.name = "gone";
    sample(-60);
    pack.name = "garage";
    sample_minutes(0, 2900);
    sample_minutes(ten_years_s, 2900);
    restart();
    sample_minutes(2900L * 60, 1);
    EXPECT_EQ(rows_where("step_s = 60 AND pack = 'gone'"), 0);
    EXPECT_EQ(rows_where("step_s = 1800 AND pack = 'gone'"), 1);
    EXPECT_EQ(rows_where("step_s = 60"), 2880 + 1 + 2880);
    EXPECT_EQ(samples_until(2900L * 60), 1440);
}

TEST_F(ArchiveTest, ReportsAnUnusableDirectoryOnceAndCatchesUp) {
    write_file(directory / "state", "in the way");
    EXPECT_THAT(write(0), HasSubstr("cannot keep the history in"));
    for (std::int64_t minute = 0; minute < 800; ++minute) {
        sample(60 * minute);
    }
    EXPECT_EQ(write(48000), "");
    EXPECT_EQ(samples_until(48000), max_batch_size);

    std::filesystem::remove(directory / "state");
    EXPECT_THAT(write(48000), HasSubstr("being written again"));
    EXPECT_EQ(rows_where("step_s = 60"), max_batch_size);
}

TEST_F(ArchiveTest, LosesAndDoublesNothingWhenTheFileCannotGrow) {
    sample_minutes(0, 1);
    for (std::int64_t minute = 1; minute < 300; ++minute) {
        sample(60 * minute);
    }
    EXPECT_THAT(write_with_files_limited_to(16384, 18000), HasSubstr("cannot keep the history in"));
    EXPECT_EQ(samples_until(18000), 300);
    write(18000);
    restart();
    EXPECT_EQ(samples_until(18000), 300);
}

TEST_F(ArchiveTest, SetsADamagedFileAside) {
    sample_minutes(0, 1);
    const std::string sound = read_file(archive.file());
    for (const std::string& damaged :
         {std::string(5000, 'x'), sound.substr(0, 4096) + std::string(4096, 'x')}) {
        write_file(archive.file(), damaged);
        sample(pack.current_a > 0 ? 60 : 120, -1);
        EXPECT_THAT(write(120), HasSubstr("the old file is kept as"));
        EXPECT_EQ(read_file(directory / "state/history.sqlite.damaged"), damaged);
        EXPECT_EQ(rows_where("step_s = 60"), 1);
    }
}

TEST_F(ArchiveTest, SetsAnUnknownVersionAsideUntouched) {
    execute("CREATE TABLE later (x); PRAGMA user_version = 7");
    const std::string bytes = read_file(archive.file());
    EXPECT_THAT(write(0), HasSubstr("its format is version 7"));
    EXPECT_EQ(read_file(directory / "state/history.sqlite.version-7"), bytes);
}

TEST_F(ArchiveTest, ReadsVersionOne) {
    execute(read_file(CELLKEEPER_SOURCE_DIR "/tests/bridge/history-1.sql"));
    for (const Tier& tier : tiers) {
        EXPECT_THAT(history_csv(read(0, tier)),
                    EndsWith("\n2026-01-01T00:00:00Z,0.0500,3.3000,3.3500,81.50,-66.5,,0.500,"
                             "3.3000,3.3500,0.000000,0.000400,,\r\n"));
    }
}

TEST_F(ArchiveTest, UpgradesVersionOneInPlaceAndRecordsOn) {
    execute(read_file(CELLKEEPER_SOURCE_DIR "/tests/bridge/history-1.sql"));
    sample(60, -4);
    sample(90, -6);
    EXPECT_EQ(write(90), "");
    restart();
    EXPECT_EQ(rows_where("(SELECT user_version FROM pragma_user_version) = 2"), 4);
    EXPECT_THAT(history_csv(read(90)),
                EndsWith("81.50,-66.5,,0.500,3.3000,3.3500,0.000000,0.000400,,\r\n"
                         "2026-01-01T00:01:00Z,0.1000,3.3000,3.4000,50.00,-33.5,25.0,0.000,"
                         "3.3000,3.4000,0.000000,0.000000,-5.000,30\r\n"));
    EXPECT_THAT(history_json(read(90)), HasSubstr("null,-5.000],\"bled_charge\""));
    // Nobody knows how much of this step the older samples covered.
    EXPECT_EQ(rows_where("step_s = 1800 AND samples = 62 AND recorded_s IS NULL"), 1);
}

TEST_F(ArchiveTest, LeavesVersionOneWholeIfTheUpgradeCannotBeWritten) {
    execute(read_file(CELLKEEPER_SOURCE_DIR "/tests/bridge/history-1.sql"));
    const std::string bytes = read_file(archive.file());
    EXPECT_THAT(write_with_files_limited_to(1024, 0), HasSubstr("cannot keep the history in"));
    EXPECT_EQ(read_file(archive.file()), bytes);
    EXPECT_EQ(samples_until(0), 60);
}

TEST_F(ArchiveTest, ReadsVersionTwo) {
    execute(read_file(CELLKEEPER_SOURCE_DIR "/tests/bridge/history-2.sql"));
    for (const Tier& tier : tiers) {
        const std::string csv = history_csv(read(0, tier));
        EXPECT_THAT(csv, HasSubstr(",bleeding_cells,cell_1_voltage_v,cell_2_voltage_v,"
                                   "cell_1_bled_ah,cell_2_bled_ah,current_a,recorded_s\r\n"));
        EXPECT_THAT(csv, EndsWith("\n2026-01-01T00:00:00Z,0.0500,3.3000,3.3500,81.50,-66.5,,0.500,"
                                  "3.3000,3.3500,0.000000,0.000400,-10.000,59\r\n"));
    }
}

TEST_F(ArchiveTest, CountsNoOutageAsRecordedTime) {
    for (const std::int64_t at_s : {0, 10, 20, 1000, 1010}) {
        sample(at_s);
    }
    EXPECT_EQ(read(1010, month_tier).points.back().recorded_s, 30);
}

TEST_F(ArchiveTest, ExportsNoTextOrInfinityFromTheFile) {
    sample_minutes(0, 1);
    execute(
        "UPDATE summary SET spread_v = '=1+1', power_w = -9e999, cell_voltages_v = '@A1 -inf', "
        "bled_ah = ''");
    EXPECT_THAT(history_csv(read(0)),
                EndsWith("Z,,3.3000,3.4000,50.00,,25.0,0.000,,,,,10.000,0\r\n"));
    EXPECT_THAT(history_json(read(0)), Not(HasSubstr("inf")));
}

}  // namespace
}  // namespace cellkeeper::test
