#include <gmock/gmock.h>

#include "core/units.hpp"
#include "policy_on_disk.hpp"
#include "support/config_files.hpp"

namespace cellkeeper {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Kind = Refusal::Kind;
using Changes = std::map<std::string, PolicyValue>;

PackConfig with_policy(const std::string& lines) {
    return pack_of(minimal_file + "[pack.a.policy]\n" + lines);
}

class Store : public testing::Test {
protected:
    [[nodiscard]] PolicyOnDisk open(const std::string& lines = "") const {
        return {with_policy(lines), directory};
    }

    ScratchDirectory scratch;
    fs::path directory = scratch.path / "state";
    fs::path file = directory / "a.policy.json";
    fs::path spare = directory / "a.policy.json.spare";
    Instant now;
};

TEST_F(Store, TakesAnyNameAndAnyTypeAndSurvivesARestart) {
    PolicyOnDisk store = open();
    ASSERT_TRUE(store.update({{"StartDelta", "30 mV"},
                              {"max_cells", 2.0},
                              {"MaxCurrent", 5U},
                              {"WhenResting", "false"},
                              {"Mode", "OFF"},
                              {"MinGap", "2"}},
                             now));
    const Policy expected = with_policy(
                                "start_delta = 0.03\nmax_cells = 2\nmax_current = 5\n"
                                "when_resting = false\nmode = 'off'\nmin_gap = 2")
                                .policy;
    EXPECT_EQ(store.policy(), expected);
    EXPECT_EQ(open().policy(), expected);
    EXPECT_THAT(open().take_notices(), IsEmpty());

    ASSERT_TRUE(store.reset(now));
    EXPECT_EQ(store.policy(), with_policy("").policy);
    EXPECT_EQ(open().policy(), store.policy());
}

TEST_F(Store, RefusesAllOfAnUpdateForOneBadValue) {
    PolicyOnDisk store = open();
    for (auto [changes, kind, words] : std::vector<std::tuple<Changes, Kind, std::string>>{
             {{{"StartDelta", 20.0}}, Kind::invalid_value, "100 µV to 500 mV"},
             {{{"StartDelta", unknown}}, Kind::invalid_value, "100 µV to 500 mV"},
             {{{"StartDelta", true}}, Kind::invalid_value, "not a finite number"},
             {{{"StartDelta", 0.005}}, Kind::invalid_value, "stop_delta (8 mV) must be at most"},
             {{{"MaxCells", 1.5}}, Kind::invalid_value, "1 to 7"},
             {{{"MaxCells", 4294967298.0}}, Kind::invalid_value, "1 to 7"},
             {{{"Strategy", "magic"}}, Kind::invalid_value, "threshold, voltage"},
             {{{"WhenResting", 1U}}, Kind::invalid_value, "true or false"},
             {{{"mode", "auto"}}, Kind::invalid_value, "give it once"},
             {{{"MaxTemprature", 40.0}}, Kind::unknown_setting, "max_temperature?"},
             {{{"\x1B\xFF", 40.0}}, Kind::unknown_setting, R"(\u001B\xFF)"}}) {
        changes["Mode"] = "off";
        const auto result = store.update(changes, now);
        ASSERT_FALSE(result) << words;
        EXPECT_EQ(result.error().kind, kind);
        EXPECT_THAT(result.error().message, HasSubstr(words));
    }
    EXPECT_EQ(store.policy(), with_policy("").policy);
    EXPECT_FALSE(fs::exists(file));
}

TEST_F(Store, LetsAClientTightenALimitAndGoBackButNotLoosenIt) {
    PolicyOnDisk store = open("max_temperature = 40");
    for (const auto& [key, tighter, in_file, looser] :
         {std::tuple{"max_temperature", 35.0, 40.0, 41.0},
          {"min_temperature", 5.0, 0.0, -1.0},
          {"max_die_temperature", 60.0, 70.0, 71.0},
          {"min_cell_voltage", 3.3, 3.2, 3.19}}) {
        EXPECT_TRUE(store.update({{key, tighter}}, now));
        const auto refused = store.update({{key, looser}}, now);
        ASSERT_FALSE(refused) << key;
        EXPECT_THAT(refused.error().message, HasSubstr("only the configuration file can loosen"));
        EXPECT_TRUE(store.update({{key, in_file}}, now));
    }
    EXPECT_EQ(store.policy(), with_policy("max_temperature = 40").policy);
}

TEST_F(Store, WritesNothingForANoOp) {
    PolicyOnDisk store = open();
    EXPECT_TRUE(store.update({{"StartDelta", "20 mV"}}, now));
    EXPECT_TRUE(store.reset(now));
    EXPECT_FALSE(fs::exists(directory));
}

TEST_F(Store, LimitsTheRateOfWrites) {
    PolicyOnDisk store = open();
    for (std::uint32_t write = 1; write <= 120; ++write) {
        ASSERT_TRUE(store.update({{"MaxCurrent", 100 + write}}, now));
    }
    const auto refused = store.reset(now + 9s);
    ASSERT_FALSE(refused);
    EXPECT_EQ(refused.error().kind, Kind::rate_limited);
    EXPECT_THAT(refused.error().message, HasSubstr("try again in 1 s"));
    EXPECT_TRUE(store.update({{"MaxCurrent", 220.0}}, now + 9s));
    EXPECT_TRUE(store.update({{"MaxCurrent", 1.0}}, now + 10s));
    EXPECT_FALSE(store.update({{"MaxCurrent", 2.0}}, now + 19s));
}

struct Edit {
    PackConfig before;
    Changes change;
    PackConfig after;
    std::string notice;
};

std::vector<Edit> edits_that_win() {
    const PackConfig plain = with_policy("");
    const PackConfig two = with_policy("max_cells = 2");
    const Changes one{{"max_cells", 1U}};
    return {{two, one, with_policy("max_cells = 3"), "edited"},
            {two, one, plain, "edited"},
            {plain, one, with_policy("max_cells = 4"), "edited"},
            {plain, one, pack_of(replaced(minimal_file, "lfp", "nmc")), "chemistry"},
            {plain, {{"max_cells", 7U}}, pack_of(replaced(minimal_file, "907", "905")), "1 to 5"},
            {plain, {{"start_delta", 0.01}}, with_policy("stop_delta = 0.015"), "at most"}};
}

TEST_F(Store, LetsAnEditedFileWinForGoodAtAStartAndAtAReload) {
    for (const bool reload : {false, true}) {
        for (const auto& [before, change, after, notice] : edits_that_win()) {
            PolicyOnDisk store(before, directory);
            ASSERT_TRUE(store.update(change, now));
            if (reload) {
                store.rebase(after);
            } else {
                store = PolicyOnDisk(after, directory);
            }
            EXPECT_EQ(store.policy(), after.policy);
            EXPECT_THAT(store.take_notices(), ElementsAre(HasSubstr(notice)));
            EXPECT_THAT(store.take_notices(), IsEmpty());
            EXPECT_EQ(PolicyOnDisk(before, directory).policy(), before.policy);
        }
    }
}

TEST_F(Store, KeepsAChangeWhileItsKeyIsOnlyRespelt) {
    PolicyOnDisk store = open("start_delta = 0.0182");
    ASSERT_TRUE(store.update({{"start_delta", 0.03}}, now));
    store.rebase(with_policy("start_delta = '18.2 mV'\nmax_cells = 2"));
    EXPECT_EQ(store.policy().start_delta_v, 0.03);
    EXPECT_EQ(store.policy().max_cells, 2);
    EXPECT_THAT(store.take_notices(), IsEmpty());
}

TEST_F(Store, ReadsAndWritesVersion1) {
    const std::string sample = source_file("tests/store/samples/version1.policy.json");
    const std::string in_file = "start_delta = '25 mV'";
    PolicyOnDisk store = open(in_file);
    ASSERT_TRUE(store.update(
        {{"start_delta", 0.03}, {"mode", "off"}, {"max_cells", 2U}, {"when_resting", false}}, now));
    EXPECT_EQ(contents_of(file), sample);
    for (const std::string& saved : {sample, "\xEF\xBB\xBF" + replaced(sample, "lfp", "LFP")}) {
        write_file_atomically(file, saved);
        EXPECT_EQ(open(in_file).policy(), store.policy());
    }
}

TEST_F(Store, DropsAStoredValueThatNoClientCouldHaveSet) {
    write_file_atomically(file, R"({"version": 1, "chemistry": "lfp", "overrides": {
        "max_temperature": {"value": 60, "file_value": null},
        "min_gap": {"value": 2, "file_value": null},
        "turbo": {"value": true, "file_value": null}}})");
    PolicyOnDisk store = open();
    EXPECT_EQ(store.policy(), with_policy("min_gap = 2").policy);
    EXPECT_THAT(store.take_notices(), ElementsAre(HasSubstr("loosen"), HasSubstr("turbo")));
}

TEST_F(Store, SetsEachUnusableFileAside) {
    const std::vector<std::array<std::string, 3>> cases{
        {"{\"version\": 1, ", "not JSON", ".bad"},
        {"{\"version\": 2}", "version 2", ".bad2"},
        {std::string(100'000, ' '), "larger than", ".bad3"},
        {std::string(30'000, '[') + std::string(30'000, ']'), "over 256 lists", ".bad4"},
        {"", "not JSON", ".bad5"}};
    for (const auto& [content, cause, suffix] : cases) {
        write_file_atomically(file, content);
        write_file_atomically(spare, content);
        PolicyOnDisk store = open();
        EXPECT_EQ(store.policy(), with_policy("").policy);
        EXPECT_THAT(store.take_notices(), ElementsAre(HasSubstr(cause), testing::EndsWith(suffix)));
        EXPECT_TRUE(store.update({{"mode", "off"}}, now));
    }
    for (const auto& [content, cause, suffix] : cases) {
        EXPECT_EQ(contents_of(file.native() + suffix), content);
    }
}

TEST_F(Store, LosesNoChangeWhereverItsFileIsCutOff) {
    ASSERT_TRUE(open().update({{"mode", "off"}}, now));
    const std::string whole = contents_of(file);
    for (std::size_t size = 0; size < whole.size() - 1; size += 16) {
        fs::resize_file(file, size);
        PolicyOnDisk store = open();
        EXPECT_EQ(store.policy().mode, Mode::off);
        EXPECT_THAT(store.take_notices(), ElementsAre(HasSubstr("spare"), HasSubstr(".bad")));
        ASSERT_EQ(contents_of(file), whole);
    }
    fs::remove(file);
    EXPECT_EQ(open().policy().mode, Mode::automatic) << "deleting the file is meant";
}

TEST_F(Store, LeavesNoRefusedChangeInTheSpare) {
    PolicyOnDisk store = open();
    ASSERT_TRUE(store.update({{"max_cells", 1U}}, now));
    fs::create_directory(file.native() + ".tmp");
    ASSERT_FALSE(store.update({{"when_stored", true}}, now));
    fs::resize_file(file, 10);
    EXPECT_FALSE(open().policy().when_stored);
}

TEST_F(Store, LimitsTheRateOfWritesThatFail) {
    write_file_atomically(directory, "a file in the directory's place");
    PolicyOnDisk store = open();
    for (int write = 1; write <= 120; ++write) {
        ASSERT_EQ(store.update({{"mode", "off"}}, now).error().kind, Kind::storage);
    }
    EXPECT_EQ(store.update({{"mode", "off"}}, now).error().kind, Kind::rate_limited);
}

TEST_F(Store, LoosensNothingThatItCannotStore) {
    write_file_atomically(directory, "a file in the directory's place");
    PolicyOnDisk store = open();
    const auto refused = store.update({{"when_stored", true}}, now);
    ASSERT_FALSE(refused);
    EXPECT_EQ(refused.error().kind, Kind::storage);
    EXPECT_FALSE(store.policy().when_stored);
}

TEST_F(Store, CatchesUpOnceTheDiskWorksAgain) {
    ASSERT_TRUE(open().update({{"max_cells", 1U}}, now));
    const fs::path obstacle = file.native() + ".tmp";
    fs::create_directory(obstacle);
    PolicyOnDisk store = open("max_cells = 2");
    EXPECT_EQ(store.policy().max_cells, 2);
    EXPECT_THAT(store.take_notices(), ElementsAre(HasSubstr("edited"), HasSubstr("cannot write")));
    fs::remove(obstacle);
    EXPECT_TRUE(store.reset(now));
    EXPECT_EQ(open().policy().max_cells, 4);
}

TEST(FetBlocks, OutlastARestartAResetAndAChangeOfChemistry) {
    const std::string file = minimal_file + "protection.enable_fets = true\n";
    const ScratchDirectory state;
    PolicyFile on_disk(state.path, "a");
    PolicyStore store(pack_of(file), on_disk.load());
    const auto write = [&] {
        store.end_write(on_disk.save(store.begin_write({}).value_or(PolicyFile::Write{})), {});
    };
    const auto expect_success = [](const auto& outcome) { EXPECT_TRUE(outcome); };

    store.update({{"block_discharge", true}, {"start_delta", 0.03}}, expect_success);
    EXPECT_TRUE(store.policy().block_discharge);  // before the disk has it
    write();
    store.reset(expect_success);
    write();
    EXPECT_EQ(store.policy().start_delta_v, 0.02);
    EXPECT_TRUE(store.policy().block_discharge);
    EXPECT_TRUE(PolicyStore(pack_of(replaced(file, "lfp", "nmc")), on_disk.load())
                    .policy()
                    .block_discharge);
}

}  // namespace
}  // namespace cellkeeper
