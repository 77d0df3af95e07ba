#include "store/learned_store.hpp"

#include <cmath>
#include <deque>
#include <limits>
#include <numbers>

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "estimate/estimator.hpp"
#include "support/config_files.hpp"

namespace cellkeeper {
namespace {

using nlohmann::json;
using testing::Contains;
using testing::HasSubstr;

struct Wear {
    std::size_t most_writes_in_a_day = 0;
    double worst_loss = 0;
    double longest_wait_s = 0;
};

/// Three days at a sample every 10 s.
Wear wear_of(double (*charge_at)(double hours), bool restarts_constantly = false) {
    SaveSchedule schedule;
    std::deque<Duration> writes;
    Wear wear;
    for (Duration time{}; time < 72h; time += 10s) {
        const double charge = charge_at(to_hours(time));
        schedule.pass(10s);
        if (schedule.is_due(charge) || (restarts_constantly && schedule.allows_last_write())) {
            schedule.count_write(charge);
            writes.push_back(time);
        }
        EXPECT_TRUE(restarts_constantly || schedule.allows_last_write());
        std::erase_if(writes, [&](Duration write) { return time - write > 24h; });
        wear = {std::max(wear.most_writes_in_a_day, writes.size()),
                std::max(wear.worst_loss, std::abs(charge - schedule.written_charge)),
                std::max(wear.longest_wait_s, schedule.since_write_s)};
    }
    return wear;
}

double full_cycles(double hours) {
    return std::abs(std::fmod(hours, 4) - 2) / 2;
}

TEST(SaveSchedule, KeepsToItsBudgetUnderHardCyclingAndRestarts) {
    const Wear cycling = wear_of(full_cycles);
    EXPECT_THAT(cycling.most_writes_in_a_day, testing::AllOf(testing::Ge(90), testing::Le(100)));
    EXPECT_LE(cycling.longest_wait_s, 25 * 60);
    EXPECT_LE(wear_of(full_cycles, true).most_writes_in_a_day, 100);
}

TEST(SaveSchedule, LosesUnderOnePercentWhileTheBudgetLasts) {
    EXPECT_LT(wear_of([](double hours) {
                  return 0.5 + 0.1 * std::sin(hours * std::numbers::pi / 12);
              }).worst_loss,
              0.01);
    EXPECT_LT(wear_of([](double hours) { return 1 - std::min(hours, 0.25); }).worst_loss, 0.01);
}

TEST(SaveSchedule, WritesHourlyAtRest) {
    const Wear resting = wear_of([](double /*hours*/) { return 0.5; });
    EXPECT_EQ(resting.most_writes_in_a_day, 25);
    EXPECT_LE(resting.longest_wait_s, 3600);
}

TEST(Moment, TrustsOnlyTheSameBootAndTakesTheLongerClock) {
    const Moment saved{"a", 100, 5000};
    EXPECT_EQ(Moment({"a", 160, 0}).longest_since(saved), 60s);
    EXPECT_EQ(Moment({"a", 160, 5900}).longest_since(saved), 900s);
    EXPECT_EQ(Moment({"a", 160, 1e300}).shortest_since(saved), 60s);
    EXPECT_EQ(Moment({"b", 160, 5060}).longest_since(saved), std::nullopt);
    EXPECT_EQ(Moment({"b", 160, 5060}).shortest_since(saved), 160s);
    EXPECT_EQ(Moment({"", 160, 5060}).longest_since({"", 100, 5000}), std::nullopt);
}

class Learning : public testing::Test {
protected:
    static Moment at(double seconds) { return {"boot", seconds, 1.8e9 + seconds}; }

    /// As the daemon does.
    void start(double seconds, const std::string& file = minimal_file) {
        const PackConfig pack = pack_of(file);
        const Hardware& hardware = pack.hardware;
        estimator.emplace(hardware.chemistry, hardware.model().curve, hardware.capacity_ah,
                          hardware.setup.cell_count());
        gap.reset();
        store.emplace(pack, directory.path / "state", runtime_dir);
        store->load(
            [&](const Learned& learned, std::optional<Duration> since) {
                gap = since;
                return estimator->restore(learned, since);
            },
            at(seconds));
        store->set_unusable_aside();
    }

    void observe(double seconds) {
        const std::vector voltages_v{3.25, 3.251, 3.249, 3.25};
        estimator->observe(
            {.at = Instant(from_seconds(seconds)), .cell_voltages_v = voltages_v, .current_a = 10});
        store->keep({estimator->learned(), estimator->estimate().state_of_charge, at(seconds)});
    }

    void learn_for_a_minute() {
        start(0);
        observe(0);
        observe(60);
        store->finish();
    }

    ScratchDirectory directory;
    std::filesystem::path path = directory.path / "state/a.learned.json";
    std::filesystem::path runtime_dir;
    std::optional<Estimator> estimator;
    std::optional<LearnedStore> store;
    std::optional<Duration> gap;
};

constexpr double minute_of_charging_wh = 13.0 * 10 / 60;

TEST_F(Learning, RoundTripsEveryNumber) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    StoredLearned stored;
    stored.learned.imbalance.means = {unknown, infinity, -infinity, 0.1 + 0.2, 5e-324};
    EXPECT_THAT(parse_stored_learned(to_json(stored)).value().learned.imbalance.means,
                testing::ElementsAre(testing::IsNan(), infinity, -infinity, 0.1 + 0.2, 5e-324));
}

std::string sample_of_version(int version) {
    return fmt::format(CELLKEEPER_SOURCE_DIR "/tests/store/samples/version{}.learned.json",
                       version);
}

// WRITE_SAMPLES=1 writes the newest sample anew. Once a release has it, add another version
// instead.
TEST_F(Learning, ReadsEveryVersion) {
    if (::secure_getenv("WRITE_SAMPLES") != nullptr) {
        learn_for_a_minute();
        write_file_atomically(sample_of_version(2), contents_of(path));
    }
    for (const int version : {1, 2}) {
        const std::string sample = contents_of(sample_of_version(version));
        write_file_atomically(path, sample);
        start(90);
        EXPECT_THAT(store->take_notices(), testing::IsEmpty());
        EXPECT_EQ(gap, 30s);
        EXPECT_NEAR(estimator->learned().energy_in_wh, minute_of_charging_wh, 0.01);
        EXPECT_EQ(estimator->learned().charge.state_of_charge,
                  json::parse(sample)["learned"]["charge"]["state_of_charge"]);
    }
}

class Upgrading : public Learning {
protected:
    const Estimate& upgraded() {
        write_file_atomically(path, stored.dump());
        start(90);
        EXPECT_THAT(store->take_notices(), testing::IsEmpty());
        observe(90);
        return estimator->estimate();
    }

    void give_leak(std::size_t cell) {
        stored["learned"]["imbalance"]["means"][5 * cell + 1] = -0.04 / 30;
    }

    json stored = json::parse(contents_of(sample_of_version(1)));
};

TEST_F(Upgrading, KeepsALikelyCapacityAndDropsAnAbsurdOne) {
    stored["learned"]["energy_out_wh"] = 12.8 * 100 * 7;
    for (const auto& [stored_ah, kept_ah] :
         {std::pair{83, 83}, {108, 108}, {201, 100}, {135, 100}, {41, 100}}) {
        stored["learned"]["charge"]["capacity_ah"] = stored_ah;
        EXPECT_NEAR(upgraded().equivalent_cycles, 7, 0.1);
        EXPECT_NEAR(estimator->learned().charge.capacity_ah, kept_ah, 0.01) << stored_ah;
    }
}

TEST_F(Upgrading, KeepsTheAlarmOfASingleLeak) {
    give_leak(2);
    EXPECT_EQ(upgraded().leaking_cells.to_string(), "3");
    give_leak(0);
    EXPECT_TRUE(upgraded().leaking_cells.empty());
}

TEST_F(Learning, WritesAnOwnersCorrectionAtOnce) {
    start(0);
    observe(0);
    const std::string before = contents_of(path);
    store->keep({estimator->learned(), estimator->estimate().state_of_charge, at(1)});
    EXPECT_EQ(contents_of(path), before);
    store->keep({estimator->learned(), estimator->estimate().state_of_charge, at(2), true});
    EXPECT_NE(contents_of(path), before);
}

TEST_F(Learning, TheLongestPackFitsTheFile) {
    constexpr std::size_t cells = 256;
    estimator.emplace(Chemistry::nmc, OcvCurve::built_in(Chemistry::nmc), 100, cells);
    for (int minute = 0; minute < 100; minute += 2) {
        estimator->observe({.at = Instant(minute * 1min),
                            .cell_voltages_v = std::vector(cells, 3.7),
                            .current_a = 0});
    }
    StoredLearned stored{.learned = estimator->learned()};
    Profiles::Memory& profiles = stored.learned.imbalance.profiles;
    ASSERT_GT(profiles.positions.size(), cells);
    for (auto* values : {&profiles.positions, &profiles.distances_v}) {
        std::ranges::fill(*values, -std::numbers::pi / 1e5);
    }
    EXPECT_LT(to_json(stored).size(), LearnedStore::max_bytes);
    EXPECT_TRUE(parse_stored_learned(to_json(stored)));
}

TEST_F(Learning, GetsNoMoreWritesFromRestarting) {
    int writes = 0;
    std::string last;
    for (double seconds = 0; seconds < 120; seconds += 2) {
        start(seconds);
        observe(seconds + 1);
        store->finish();
        writes += std::exchange(last, contents_of(path)) != contents_of(path) ? 1 : 0;
    }
    EXPECT_EQ(writes, 39);
}

TEST_F(Learning, CheckpointsHardCyclingAndTakesTheNewerCopy) {
    runtime_dir = directory.path / "run";
    start(0);
    Learned learned = estimator->learned();
    for (double step = 0; step < 60; ++step) {
        learned.energy_in_wh = step;
        store->keep({learned, step / 100, at(step)});
    }
    start(62);
    EXPECT_EQ(estimator->learned().energy_in_wh, 59);
    EXPECT_EQ(gap, 3s);

    write_file_atomically(runtime_dir / "a.checkpoint.json", "{");
    start(62);
    EXPECT_EQ(estimator->learned().energy_in_wh, 35);

    store->keep({learned, 0.35, at(63)});
    const auto kept_runtime_dir = std::exchange(runtime_dir, {});
    start(70);
    observe(70);
    store->finish();
    runtime_dir = kept_runtime_dir;
    start(75);
    EXPECT_EQ(gap, 5s);
}

TEST_F(Learning, SetsAnUnusableFileAside) {
    learn_for_a_minute();
    const std::string good = contents_of(path);
    const std::filesystem::path aside = path.native() + ".bad";
    for (const auto& [bytes, reason] : std::vector<std::pair<std::string, std::string>>{
             {good.substr(0, good.size() / 2), "it is not JSON"},
             {std::string(100'000, '[') + std::string(100'000, ']'), "over 256 lists"},
             {"[[]]", "wrong type"},
             {good + std::string(LearnedStore::max_bytes, ' '), "larger than the limit"},
             {replaced(good, R"("version": 2)", R"("version": 3)"), "format version 3"},
             {replaced(good, R"("cells": 4)", R"("cells": 5)"), "another pack, with 5"},
             {replaced(good, "lfp", "nmc"), "another pack"},
             {replaced(good, R"("energy_in_wh": )", R"("energy_in_wh": -)"), "impossible values"},
         }) {
        write_file_atomically(path, bytes);
        start(100);
        EXPECT_THAT(store->take_notices(),
                    testing::ElementsAre(HasSubstr(reason), HasSubstr("kept as")));
        EXPECT_EQ(estimator->learned().energy_in_wh, 0);
        observe(100);
        EXPECT_TRUE(parse_stored_learned(contents_of(path)));
        EXPECT_EQ(read_file(aside, 2 * LearnedStore::max_bytes), bytes);
        std::filesystem::remove(aside);
    }
}

TEST_F(Learning, KeepsWhatItCanWhenTheCapacityIsCorrected) {
    learn_for_a_minute();
    const Learned before = estimator->learned();
    start(70, replaced(minimal_file, "capacity = 100", "capacity = 280"));
    EXPECT_THAT(store->take_notices(), Contains(HasSubstr("from 100 Ah to 280 Ah")));
    const Learned after = estimator->learned();
    EXPECT_EQ(after.energy_in_wh, before.energy_in_wh);
    EXPECT_EQ(after.charge.state_of_charge, before.charge.state_of_charge);
    EXPECT_EQ(after.imbalance.means, before.imbalance.means);
    EXPECT_DOUBLE_EQ(after.charge.capacity_ah, 280);
}

TEST_F(Learning, ReportsADiskThatCannotBeWrittenOnce) {
    write_file_atomically(directory.path / "state", "in the way");
    start(0);
    observe(0);
    observe(4000);
    EXPECT_THAT(store->take_notices(), testing::ElementsAre(HasSubstr("cannot write")));
    std::filesystem::remove(directory.path / "state");
    store->finish();
    EXPECT_THAT(store->take_notices(), testing::ElementsAre(HasSubstr("written again")));
}

}  // namespace
}  // namespace cellkeeper
