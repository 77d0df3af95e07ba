#include <algorithm>

#include <gmock/gmock.h>

#include "cli/arguments.hpp"
#include "cli/common/json.hpp"
#include "cli/simulate/simulate_output.hpp"
#include "support/config_files.hpp"

namespace cellkeeper::cli {
namespace {

using testing::HasSubstr;

void run_simulate(std::vector<std::string> words) {
    words.insert(words.begin(), "simulate");
    run(std::get<SimulateOptions>(parse_arguments(words).command), {});
}

TEST(Simulate, SetsThePolicyBesideNoBalancing) {
    const PackConfig pack = pack_of(replaced(replaced(minimal_file, "lfp", "nmc"), "100", "5") +
                                    "policy = { strategy = 'voltage', start_voltage = 3.6 }");
    unsigned reports = 0;
    const auto result =
        simulate(pack, {.days = 2, .imbalance_pct = 8, .step_s = 60},
                 [&](unsigned day, unsigned /*days*/) { EXPECT_EQ(day, ++reports); });
    EXPECT_EQ(reports, 2);
    EXPECT_NEAR(result.unbalanced.overall.final_spread_pct, 8, 0.1);
    EXPECT_EQ(result.unbalanced.overall.burnt_pct, 0);
    EXPECT_LT(result.balanced.overall.final_spread_pct, 7.5);
    EXPECT_THAT(render(simulation_lines(result), {}), HasSubstr("voltage   no balancing"));
    EXPECT_THAT(json_line(simulation_record(result)), HasSubstr(R"({"packs":{"a":{)"));
    EXPECT_EQ(std::ranges::count(simulation_csv(result), ','), 3 * 16);
}

TEST(Simulate, ReplacesItsOutputsOnlyWhenItSucceeds) {
    const ScratchDirectory directory;
    const std::string config = directory.path / "pack.toml";
    const std::string csv = directory.path / "days.csv";
    write_file_atomically(config, minimal_file);
    write_file_atomically(csv, "earlier");
    for (const auto& [more, part] : std::vector<std::pair<std::vector<std::string>, std::string>>{
             {{"--days", "0"}, "--days must be from 1 to 3650"},
             {{"--days", "1", "--months", "1"}, "excludes"},
             {{"--drift", "nan"}, "--drift must be"},
             {{"--step", "61"}, "--step must be"},
             {{"--svg", config}, "is an input"},
             {{"--svg", csv}, "the same file"},
             {{"--svg", directory.path / "absent/plot.svg"}, "No such file"},
             {{"--profile", directory.path / "absent.csv"}, "absent.csv"}}) {
        auto words = more;
        words.insert(words.end(), {"--config", config, "--csv", csv});
        EXPECT_THAT([&] { run_simulate(words); },
                    testing::ThrowsMessage<std::runtime_error>(HasSubstr(part)));
    }
    EXPECT_EQ(contents_of(config), minimal_file);
    EXPECT_EQ(contents_of(csv), "earlier");

    run_simulate({"--config", config, "--csv", csv, "--days", "1", "--step", "60"});
    EXPECT_THAT(contents_of(csv), testing::StartsWith("day,usable_capacity,"));
}

}  // namespace
}  // namespace cellkeeper::cli
