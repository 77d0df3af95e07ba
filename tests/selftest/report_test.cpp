#include "cli/selftest/report.hpp"

#include <cmath>
#include <filesystem>
#include <fstream>
#include <utility>

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "cli/common/command.hpp"
#include "cli/selftest/report_file.hpp"
#include "config/load.hpp"
#include "selftest/tested_board.hpp"
#include "sim/random.hpp"
#include "support/scratch_files.hpp"
#include "support/trace_replay.hpp"

namespace cellkeeper::cli::selftest {
namespace {

using nlohmann::json;

struct PatientOwner final : Owner {
    void tell(const std::string& /*line*/) override {}
    bool wants_to_stop() override { return false; }
};

/// As on a real computer, every sleep lasts a little too long.
class UnevenClock final : public Clock {
public:
    explicit UnevenClock(Clock& clock) : clock_(clock) {}
    [[nodiscard]] Instant now() const override {
        clock_.sleep_for(from_seconds(std::abs(random_.normal(50e-6))));
        return clock_.now();
    }
    void sleep_for(Duration duration) override {
        clock_.sleep_for(duration + from_seconds(std::abs(random_.normal(0.002))));
    }

private:
    Clock& clock_;
    mutable sim::Random random_{1, sim::Random::Stream::sensors};
};

/// Runs the self-test again on what a saved report holds, and gives the report of that run.
json replay(const json& saved) {
    Report report{.configuration = saved.at("configuration")};
    for (const PackConfig& pack :
         parse_config(report.configuration, "report", Curves::ignore).packs) {
        ManualClock clock;
        TraceReplay bus(saved.at("traces").at(pack.name).get<std::string>(), clock);
        PatientOwner owner;
        report.packs.push_back(test_pack(pack, bus.as(pack.hardware.medium()), clock, owner));
        EXPECT_TRUE(bus.finished());
    }
    return json::parse(file_text(report));
}

class SavedReport : public testing::TestWithParam<std::pair<std::string, unsigned>> {};

TEST_P(SavedReport, ReplaysToTheSameResults) {
    Report report{.configuration = fmt::format(
                      "[pack.shed]\nchip = '{}'\ndevice = 'sim'\ncells = {}\nchemistry = 'lfp'\n"
                      "capacity = 100\nshunt = '1 mOhm'\n",
                      GetParam().first, GetParam().second)};
    test::Rig rig(parse_config(report.configuration, "file").packs.at(0));
    rig.faults().cell_noise_v = 0.0005;
    rig.faults().dead_bleeders = CellSet::numbered({2});
    UnevenClock clock(rig.clock);
    PatientOwner owner;
    report.packs.push_back(test_pack(rig.config, rig.bus.bus(), clock, owner));
    ASSERT_EQ(report.packs[0].checks.cells.result, Result::passed);

    const ScratchDirectory directory;
    ReportFile(directory.path / "report").save(file_text(report));
    const json saved = json::parse(std::ifstream(directory.path / "report"));
    EXPECT_EQ(replay(saved).at("packs"), saved.at("packs"));
}

INSTANTIATE_TEST_SUITE_P(, SavedReport,
                         testing::Values(std::pair{"bq76907", 4U}, std::pair{"bq76952", 4U},
                                         std::pair{"bq76920", 4U}, std::pair{"bq79616", 18U},
                                         std::pair{"bq76pl455a", 6U}, std::pair{"bq40z50", 4U}),
                         [](const auto& each) { return each.param.first; });

TEST(ReportFormat, Version1StillReplays) {
    const json saved = json::parse(source_file("tests/selftest/samples/version1.json"));
    EXPECT_EQ(saved.at("format"), "cellkeeper-selftest");
    EXPECT_EQ(saved.at("version"), 1);
    const json again = replay(saved);
    for (const auto& [key, value] : saved.items()) {
        EXPECT_TRUE(again.contains(key)) << key;
    }
    const json& checks = saved.at("packs").at("laptop").at("checks");
    ASSERT_EQ(checks.size(), 10);
    for (std::size_t index = 0; index < checks.size(); ++index) {
        const json& check = again.at("packs").at("laptop").at("checks").at(index);
        EXPECT_EQ(check.at("name"), checks[index].at("name"));
        EXPECT_EQ(check.at("result"), checks[index].at("result")) << check;
    }
}

TEST(ReportFormat, TheTextNamesEachResultWithin80Columns) {
    TestedBoard board("bq76907", 4);
    board.faults().dead_bleeders = CellSet::numbered({3});
    board.run();
    const Report report{.packs = {board.report}};
    EXPECT_TRUE(report.has_failure());
    for (const Line& line : report_lines(report)) {
        EXPECT_LE(render(line, {}).size(), 80) << line.text;
    }
    const std::string text = render(report_lines(report), {});
    EXPECT_THAT(text, testing::StartsWith("test: 9 passed, 1 failed, 0 inconclusive\n"));
    EXPECT_THAT(text, testing::ContainsRegex("bleeders +failed +Cell 3: no current"));
}

TEST(ReportFile, ReplacesNothingAndFollowsNoLink) {
    const ScratchDirectory directory;
    std::ofstream(directory.path / "notes") << "mine";
    std::filesystem::create_symlink(directory.path / "target", directory.path / "link");
    for (const char* name : {"notes", "link", "absent/report", ""}) {
        EXPECT_THAT([&] { ReportFile file(directory.path / name); },
                    testing::ThrowsMessage<Failure>(testing::HasSubstr("--report")));
    }
    EXPECT_EQ(contents_of(directory.path / "notes"), "mine");
    EXPECT_FALSE(std::filesystem::exists(directory.path / "target"));
}

TEST(ReportFile, TakesTheFirstFreeNameAndLeavesNoEmptyFile) {
    const ScratchDirectory directory;
    const auto before = std::filesystem::current_path();
    std::filesystem::current_path(directory.path);
    ReportFile(std::nullopt).save("first");
    EXPECT_EQ(ReportFile(std::nullopt).path(), "cellkeeper-selftest-2.json");
    std::filesystem::current_path(before);
    EXPECT_EQ(contents_of(directory.path / "cellkeeper-selftest.json"), "first");
    EXPECT_FALSE(std::filesystem::exists(directory.path / "cellkeeper-selftest-2.json"));
}

}  // namespace
}  // namespace cellkeeper::cli::selftest
