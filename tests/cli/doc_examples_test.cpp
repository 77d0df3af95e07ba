#include "cli/doc_examples.hpp"

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "cli/common/json.hpp"
#include "cli/plan/plan.hpp"
#include "cli/plan/plan_figures.hpp"
#include "cli/probe/probe_chain.hpp"
#include "cli/replay/replay.hpp"
#include "cli/simulate/simulate_output.hpp"
#include "config/load.hpp"
#include "support/rig.hpp"
#include "support/scratch_files.hpp"

// Every example in the docs, through every command that takes the daemon's file.
namespace cellkeeper::cli::examples {
namespace {

using testing::HasSubstr;

auto is_refused_as(Cause cause) {
    return testing::Throws<Failure>(testing::Property(&Failure::cause, cause));
}

class DocExamples : public testing::Test {
protected:
    /// Those of the first completion that loads. The curve that an example names is the reader's.
    static std::vector<PackConfig> packs_of(const test::DocExample& example) {
        std::string problems;
        for (const std::string& file : test::completions_of(example.text)) {
            try {
                return parse_config(file, example.place, Curves::ignore).packs;
            } catch (const ConfigError& error) {
                problems += fmt::format("{}\n", error.what());
            }
        }
        ADD_FAILURE() << "it loads with no chip:\n" << problems;
        return {};
    }

    static void check_plan(const PackConfig& pack) {
        const ChemistryTraits& chemistry = traits_of(pack.hardware.chemistry);
        std::vector plans{make_plan(pack, chemistry.knee_v)};
        plans[0].balance_times = plan_balance_times(pack, chemistry.nominal_v);
        EXPECT_THAT(render(plan_lines(plans), {}), HasSubstr("scan period"));
        EXPECT_THAT(json_line(plan_record(plans)), HasSubstr("\"recommendation\""));
    }

    static void check_simulate(const PackConfig& pack) {
        const auto one_day = [&] {
            return simulate(pack, {.days = 1, .step_s = 60}, [](unsigned, unsigned) {});
        };
        if (pack.hardware.part->traits().is_gauge()) {
            EXPECT_THAT(one_day, is_refused_as(Cause::refused));
            return;
        }
        const SimulationResult result = one_day();
        EXPECT_THAT(render(simulation_lines(result), {}), HasSubstr(pack.name));
        EXPECT_THAT(json_line(simulation_record(result)), HasSubstr(pack.name));
    }

    void check_replay(const PackConfig& pack) const {
        std::string header = "time_s,current_A";
        std::string row = ",0";
        for (std::size_t number = 1; number <= pack.hardware.setup.cell_count(); ++number) {
            header += fmt::format(",cell{}_V", number);
            row += fmt::format(",{}", traits_of(pack.hardware.chemistry).knee_v);
        }
        const auto log = directory_.path / "log.csv";
        write_file_atomically(log, fmt::format("{0}\n0{1}\n10{1}\n20{1}\n", header, row));
        const auto replay = [&] {
            return replay_log(pack.hardware, log, [](const LogRow&, const Estimate&) {});
        };
        if (pack.hardware.model().curve) {
            EXPECT_EQ(replay().rows, 3U);
        } else {
            EXPECT_THAT(replay, is_refused_as(Cause::config));
        }
    }

    static void check_polls(const PackConfig& pack) {
        test::Rig rig(pack);
        EXPECT_TRUE(rig.run_until([&] { return rig.status().state == PackState::online; }));
        rig.run_for(4s, [&] { EXPECT_EQ(rig.status().problem, ""); });
    }

    void check_all(const PackConfig& pack) const {
        check_plan(pack);
        check_simulate(pack);
        check_replay(pack);
        check_polls(pack);
    }

private:
    ScratchDirectory directory_;
};

TEST_F(DocExamples, AreFoundInEachKindOfPage) {
    const auto examples = test::find_doc_examples();
    for (const char* page : {"README.md:", "docs/hardware.md:", "docs/charge-limits.md:",
                             "man/cellkeeper.toml.5.scd:", "daemon/"}) {
        EXPECT_THAT(examples, testing::Contains(testing::Field(&test::DocExample::place,
                                                               testing::StartsWith(page))));
    }
}

TEST_F(DocExamples, EachGoesThroughEveryCommand) {
    std::vector<PackConfig> checked;
    for (const test::DocExample& example : test::find_doc_examples()) {
        SCOPED_TRACE(example.place);
        for (const PackConfig& pack : packs_of(example)) {
            if (std::ranges::count(checked, pack) == 0) {
                SCOPED_TRACE(pack.name);
                check_all(checked.emplace_back(pack));
            }
        }
    }
}

TEST_F(DocExamples, SoDoChainsWhoseModulesAreNotFull) {
    for (const char* chip : {"bq79616", "bq76pl455a"}) {
        const PackConfig unequal =
            test::pack_config(chip, 13, "inputs = [1, 2, 3, 4, 5, 6, 17, 18, 19, 20, 21, 22, 23]");
        check_all(unequal);
        test::Rig rig(unequal);
        EXPECT_THAT(
            probe_chain(rig.simulation.bus.uart(), rig.clock, unequal).monitors.at(0).warnings,
            testing::IsEmpty());
        rig.excuse_violations();  // it tries the other family's frames too

        for (std::size_t chips = 1; chips <= 16; ++chips) {
            for (const std::size_t cells : {6 * chips, 12 * chips - 1}) {
                check_plan(test::pack_config(chip, cells, fmt::format("chips = {}", chips)));
            }
        }
    }
}

}  // namespace
}  // namespace cellkeeper::cli::examples
