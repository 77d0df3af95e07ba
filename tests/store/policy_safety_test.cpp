// Policy changes on a disk that is slow or fails.

#include <gmock/gmock.h>

#include "store/policy_store.hpp"
#include "support/config_files.hpp"

namespace cellkeeper {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

class SlowDisk : public testing::Test {
protected:
    static PackConfig pack_with(const std::string& policy) {
        return pack_of(minimal_file + "[pack.a.policy]\n" + policy);
    }

    PolicyStore::Answer note_answer() {
        return [this](const PolicyStore::Outcome& outcome) {
            answers.push_back(outcome ? "stored" : outcome.error().message);
        };
    }

    void ask(const PolicyChanges& changes) { store.update(changes, note_answer()); }
    Overrides begin() { return store.begin_write(now).value().stored.overrides; }
    void succeed() { store.end_write({}, now); }
    void fail() { store.end_write({.error = "the card is worn out"}, now); }

    PolicyStore store{pack_with(""), {}};
    std::vector<std::string> answers;
    Instant now;
};

TEST_F(SlowDisk, HoldsBackAChangeThatIsNotTowardsSafety) {
    ask({{"start_delta", 0.03}});
    begin();
    EXPECT_EQ(store.policy().start_delta_v, 0.02);
    EXPECT_THAT(answers, IsEmpty());
    succeed();
    EXPECT_EQ(store.policy().start_delta_v, 0.03);
    EXPECT_THAT(answers, ElementsAre("stored"));
}

TEST_F(SlowDisk, HoldsBackNoChangeTowardsSafetyButEachWayBack) {
    for (const auto& [key, safer] : PolicyChanges{{"mode", "off"},
                                                  {"min_cell_voltage", 3.3},
                                                  {"max_cells", 1U},
                                                  {"min_gap", 3U},
                                                  {"min_temperature", 5.0},
                                                  {"max_temperature", 40.0},
                                                  {"max_die_temperature", 60.0},
                                                  {"when_charging", false},
                                                  {"when_resting", false},
                                                  {"when_discharging", false},
                                                  {"rest_min_charge", 90.0}}) {
        SCOPED_TRACE(key);
        const PolicySetting& setting = *find_policy_setting(key);
        const PolicyValue in_file = setting.get(store.policy());
        ask({{key, safer}});
        EXPECT_EQ(setting.get(store.policy()), safer);
        begin();
        fail();
        EXPECT_THAT(answers.back(), testing::AllOf(HasSubstr("in force, but not stored"),
                                                   HasSubstr(key), HasSubstr("worn out")));
        ask({{key, in_file}});
        begin();
        fail();
        EXPECT_EQ(answers.back(), "the card is worn out");
        EXPECT_EQ(setting.get(store.policy()), safer);
    }
}

TEST_F(SlowDisk, LetsOnlyTheSafePartOfAnUpdateThrough) {
    ask({{"mode", "off"}, {"when_stored", true}});
    begin();
    fail();
    EXPECT_EQ(store.policy(), pack_with("mode = 'off'").policy);
    EXPECT_THAT(answers, ElementsAre(Not(HasSubstr("when_stored"))));
}

TEST_F(SlowDisk, HoldsBackNoResetToASaferFile) {
    store = PolicyStore(pack_with("mode = 'off'"), {});
    ask({{"mode", "auto"}});
    begin();
    succeed();
    store.reset(note_answer());
    EXPECT_EQ(store.policy().mode, Mode::off);
}

TEST_F(SlowDisk, NeverLetsAnEarlierChangeUndoASaferOne) {
    store = PolicyStore(pack_with("mode = 'off'"), {});
    ask({{"mode", "auto"}});
    begin();
    ask({{"mode", "auto"}, {"start_delta", 0.03}});
    ask({{"mode", "off"}});
    for (int write = 0; write < 2; ++write) {
        succeed();
        EXPECT_EQ(store.policy().mode, Mode::off);
        begin();
    }
    succeed();
    EXPECT_EQ(store.policy(), pack_with("mode = 'off'\nstart_delta = 0.03").policy);
    EXPECT_THAT(answers, ElementsAre("stored", "stored", "stored"));
}

TEST_F(SlowDisk, GetsWhatIsInForceOnceItWorksAgain) {
    ask({{"mode", "off"}});
    begin();
    fail();
    EXPECT_THAT(store.take_notices(), testing::Contains(HasSubstr("not stored")));
    EXPECT_FALSE(store.begin_write(now + 9s));
    now = store.retry_at();
    EXPECT_EQ(begin().at("mode").value, PolicyValue("off"));
    succeed();
    EXPECT_THAT(store.take_notices(), ElementsAre("the policy is stored now"));
    EXPECT_EQ(store.retry_at(), Instant::max());
}

TEST_F(SlowDisk, IsSparedByTheRateLimitButSafetyIsNotHeldBack) {
    for (std::uint32_t write = 1; write <= 120; ++write) {
        ask({{"max_current", 100 + write}});
        begin();
        succeed();
    }
    ask({{"mode", "off"}});
    EXPECT_FALSE(store.begin_write(now));
    EXPECT_EQ(store.policy().mode, Mode::off);
    EXPECT_THAT(answers.back(), testing::AllOf(HasSubstr("not stored"), HasSubstr("too many")));
    now += 10s;
    EXPECT_TRUE(begin().contains("mode"));
}

TEST_F(SlowDisk, KeepsNoMoreThan128ChangesWaiting) {
    for (std::uint32_t change = 1; change <= 130; ++change) {
        ask({{"max_current", 100 + change}});
    }
    EXPECT_THAT(answers, ElementsAre(HasSubstr("too many"), HasSubstr("too many")));
    store.close();
    EXPECT_EQ(answers.size(), 130);
}

TEST_F(SlowDisk, GetsOneLastWriteHoweverTheEarlierOneEnds) {
    ask({{"mode", "off"}});
    begin();
    store.close();
    fail();
    EXPECT_TRUE(begin().contains("mode"));
    fail();
    EXPECT_FALSE(store.begin_write(now));
    EXPECT_TRUE(store.unstored().value().overrides.contains("mode"));
}

TEST_F(SlowDisk, LetsNoWaitingChangeUndoALaterEditOfTheFile) {
    ask({{"start_delta", 0.03}});
    begin();
    ask({{"mode", "auto"}});
    store.rebase(pack_with("mode = 'off'"));
    succeed();
    EXPECT_FALSE(store.begin_write(now));
    EXPECT_EQ(store.policy().mode, Mode::off);
    EXPECT_THAT(answers, ElementsAre(HasSubstr("edited"), "stored"));
}

TEST_F(SlowDisk, LetsAFileThatIsEditedMeanwhileWin) {
    ask({{"start_delta", 0.03}});
    begin();
    store.rebase(pack_with("start_delta = 0.04"));
    succeed();
    EXPECT_EQ(store.policy().start_delta_v, 0.04);
    EXPECT_THAT(begin(), IsEmpty());
}

}  // namespace
}  // namespace cellkeeper
