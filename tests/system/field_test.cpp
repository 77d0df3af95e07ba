// Trouble from the field: a chip that is not ready or comes loose, and a card that fails.

#include <algorithm>
#include <set>

#include <nlohmann/json.hpp>

#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

using PropertyNames = std::set<std::string>;

class Readings : public SystemTest {
protected:
    /// Each property of a real number that has a value, whichever the daemon may have by now. What
    /// is configured or counted is no reading.
    [[nodiscard]] PropertyNames known_readings() const {
        const auto reply = run(bus.busctl(Command{"--json=short"} + list_objects()));
        const auto objects = nlohmann::json::parse(reply.out).at("data").at(0);
        PropertyNames known;
        for (const std::string interface : {"Pack", "Balancer", "Gauge"}) {
            const auto& properties = objects.front().at(service + ("." + interface));
            for (const auto& [name, value] : properties.items()) {
                const auto& data = value.at("data");  // NaN is null
                if ((value.at("type") == "d" || value.at("type") == "ad") &&
                    std::ranges::any_of(data, &nlohmann::json::is_number)) {
                    known.insert(name);
                }
            }
        }
        for (const auto* name :
             {"Capacity", "BledCharge", "EnergyIn", "EnergyOut", "EquivalentCycles"}) {
            known.erase(name);
        }
        return known;
    }

    void expect_nothing_known() const {
        EXPECT_THAT(known_readings(), testing::IsEmpty());
        EXPECT_EQ(get("Pack.ChargeFet"), R"(s "unknown")");
        EXPECT_EQ(get("Pack.DischargeFet"), R"(s "unknown")");
        EXPECT_EQ(get("Balancer.ActiveCells"), "au 0");
    }

    FakeAdapter& pack = add_pack();
};

TEST_F(Readings, S7NoneIsPublishedBeforeTheFirstGoodSample) {
    // The gauge has something to remember, and the chip answers, but one tap is not plugged in.
    ASSERT_TRUE(start_balancing());
    stop_daemon();
    pack.change_board([](sim::Board& board) { board.faults().cell_errors_v[6] = -3.4; });
    pack.skip(2s);
    start_daemon();
    ASSERT_TRUE(shows("Pack.Alarms", "implausible-reading"));
    expect_nothing_known();
    EXPECT_EQ(get("Pack.State"), R"(s "starting")");
    EXPECT_EQ(get("Pack.MeasuredAt"), "t 0");
    for (const auto* list : {"Pack.CellVoltages", "Pack.Temperatures", "Gauge.CellStateOfCharge"}) {
        EXPECT_EQ(get(list), "ad 0") << list;
    }

    pack.change_board([](sim::Board& board) { board.faults() = {}; });
    EXPECT_TRUE(shows("Pack.State", "online"));
    EXPECT_THAT(known_readings(), testing::IsSupersetOf({"CellVoltages", "StateOfCharge"}));
}

TEST_F(Readings, S7AllTurnUnknownWithAnUnpluggedChipAndAllRecover) {
    ASSERT_TRUE(start_balancing());
    const PropertyNames before = known_readings();
    ASSERT_THAT(before, testing::IsSupersetOf({"CellVoltages", "Voltage", "Current", "Temperatures",
                                               "DieTemperature", "StateOfCharge", "CellCapacity"}));
    const std::string fet = get("Pack.ChargeFet");
    pack.set_fault(BusFault::no_answer);
    ASSERT_TRUE(shows("Pack.State", "offline"));
    expect_nothing_known();

    pack.reset_chip();  // it lost its power too
    pack.set_fault(BusFault::none);
    ASSERT_TRUE(shows("Balancer.ActiveCells", "au 1 2"));
    EXPECT_THAT(known_readings(), testing::IsSupersetOf(before));
    EXPECT_EQ(get("Pack.ChargeFet"), fet);
    EXPECT_EQ(get("Pack.Alarms"), "as 0");
}

class FailingCard : public SystemTest, public testing::WithParamInterface<std::string> {
protected:
    void start_with_a_change() {
        ASSERT_TRUE(start_balancing(environment));
        ASSERT_EQ(set("Policy.StartDelta", {"d", "0.03"}), "");
        ASSERT_TRUE(eventually([&] { return !read_file(state + "/garage.learned.json").empty(); }));
    }

    FakeAdapter& pack = add_pack();
    std::string state = directory / "state";
    std::string fault = state + "." + GetParam();
    Command environment{"FAULTY_DIRECTORY=" + state};
};

TEST_P(FailingCard, StopsNoBalancingAndAcknowledgesNothingThatItLoses) {
    ASSERT_NO_FATAL_FAILURE(start_with_a_change());
    write_file(fault, "");
    EXPECT_EQ(set("Policy.StartDelta", {"d", "0.04"}), "org.cellkeeper.Bms1.Error.Storage");
    EXPECT_EQ(call("Policy.Reset"), "org.cellkeeper.Bms1.Error.Storage");
    EXPECT_EQ(get("Policy.StartDelta"), "d 0.03");
    ASSERT_TRUE(keeps_polling(500ms));
    EXPECT_EQ(pack.bleeding_stops(), 0);
    const Outcome stopped = stop_daemon();
    EXPECT_EQ(stopped.status, 0);
    EXPECT_THAT(stopped.err, HasSubstr(GetParam() == "full" ? "No space left" : "Read-only"));

    ASSERT_TRUE(start_balancing(environment));
    EXPECT_EQ(get("Policy.StartDelta"), "d 0.03");
    EXPECT_THAT(daemon().err(), Not(HasSubstr("unusable")));
    std::filesystem::remove(fault);
    EXPECT_EQ(set("Policy.StartDelta", {"d", "0.04"}), "");
}

TEST_P(FailingCard, CannotKeepCellsBleeding) {
    ASSERT_NO_FATAL_FAILURE(start_with_a_change());
    write_file(fault, "");
    const Outcome asked =
        run(bus.environment() + Command{CELLCTL, "--bus", "session", "policy", "mode=off"});
    EXPECT_NE(asked.status, 0);
    EXPECT_THAT(asked.err,
                testing::AllOf(HasSubstr("in force, but not stored"), HasSubstr("mode = off")));
    EXPECT_TRUE(bleeds({}));
    EXPECT_TRUE(logs("in force, but not stored"));

    write_config(tables_of() + "[pack.garage.circuit]\ninput_resistance = 33\n");
    daemon().signal(SIGHUP);
    ASSERT_TRUE(logs("configuration reloaded"));
    EXPECT_TRUE(shows("Policy.Mode", "off")) << "in the pack that has taken its place";

    std::filesystem::remove(fault);
    stop_daemon();
    start_daemon();
    EXPECT_TRUE(shows("Policy.Mode", "off"));
}

TEST_P(FailingCard, ThatHasCutItsFilesShortLosesNoChange) {
    ASSERT_NO_FATAL_FAILURE(start_with_a_change());
    stop_daemon(SIGKILL);
    std::filesystem::resize_file(state + "/garage.policy.json", 40);
    std::filesystem::resize_file(state + "/garage.learned.json", 0);
    write_file(fault, "");
    for (int start = 0; start < 3; ++start) {
        ASSERT_TRUE(start_balancing(environment));
        EXPECT_EQ(get("Policy.StartDelta"), "d 0.03") << "start " << start;
        EXPECT_TRUE(shows("Gauge.CellCapacity", "ad 7 "));
        EXPECT_EQ(stop_daemon().status, 0);
        if (start == 1) {
            std::filesystem::remove(fault);
        }
    }
    EXPECT_THAT(read_file(state + "/garage.policy.json"), HasSubstr("0.03"));
}

INSTANTIATE_TEST_SUITE_P(, FailingCard, testing::Values("full", "read-only"), [](const auto& each) {
    return each.param == "full" ? "full" : "read_only";
});

}  // namespace
}  // namespace cellkeeper::test
