// The trips and the FETs, as an owner meets them.

#include <nlohmann/json.hpp>

#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

class Protecting : public SystemTest {
protected:
    [[nodiscard]] Outcome cellctl(const Command& arguments) const {
        return run(bus.environment() + preload() + Command{CELLCTL, "--bus", "session"} +
                   arguments);
    }

    FakeAdapter& pack = add_pack({.part = "bq76952", .cells = 16});
    std::string derived =
        tables_of() + "[pack.garage.protection]\nderive = true\nenable_fets = true\n";
};

TEST_F(Protecting, FactoryTripsAreShownAndWarnedOfEverywhereUntilTheyAreDerived) {
    const std::string config = directory / "cellkeeper.toml";
    const auto shows_factory_trips = AllOf(HasSubstr("overvoltage 4.35 V"), HasSubstr("10 A"),
                                           HasSubstr("no undervoltage trip"));
    EXPECT_THAT(cellctl({"plan", "--config", config}).out, shows_factory_trips);
    EXPECT_THAT(cellctl({"probe", pack.node()}).out,
                AllOf(shows_factory_trips, HasSubstr("\nderive = true")));

    start_daemon();
    ASSERT_TRUE(logs("garage: trips in force: overvoltage 4.35 V, short circuit 10 A"));
    EXPECT_TRUE(logs("garage: the chip has no undervoltage trip"));
    EXPECT_TRUE(shows("Protection.Trips", R"("short_circuit_current" 10)"));
    EXPECT_THAT(cellctl({"status"}).out, shows_factory_trips);

    write_config(derived);
    daemon().signal(SIGHUP);
    ASSERT_TRUE(shows("Protection.Trips", R"("cell_undervoltage" 2.53)"));
    const auto protection = nlohmann::json::parse(cellctl({"status", "--json"}).out)
                                .at("packs")
                                .at("garage")
                                .at("protection");
    EXPECT_EQ(protection.at("trips").at("short_circuit_current"), 300);
    EXPECT_EQ(protection.at("warnings").dump(), "[]");
}

TEST_F(Protecting, ABlockActsAndOutlastsARestartAndAResetOfThePolicy) {
    write_config(derived);
    start_daemon();
    ASSERT_TRUE(shows("Pack.DischargeFet", R"("on")"));
    EXPECT_EQ(cellctl({"block", "discharge"}).status, 0);
    EXPECT_TRUE(shows("Pack.DischargeFet", "off"));
    EXPECT_THAT(cellctl({"status"}).out,
                HasSubstr("Discharging is stopped because it has been blocked"));

    EXPECT_EQ(call("Policy.Reset"), "");
    EXPECT_EQ(stop_daemon().status, 0);
    start_daemon();
    ASSERT_TRUE(shows("Pack.State", "online"));
    ASSERT_TRUE(keeps_polling(1s));
    EXPECT_EQ(get("Pack.DischargeFet"), R"(s "off")");
    EXPECT_EQ(get("Pack.ChargeFet"), R"(s "on")");
    EXPECT_EQ(pack.reconfigurations(), 1);

    EXPECT_EQ(cellctl({"release", "discharge"}).status, 0);
    EXPECT_TRUE(shows("Pack.DischargeFet", R"("on")"));
}

TEST_F(Protecting, ABlockIsRefusedWhileTheFileLeavesTheFetsAlone) {
    start_daemon();
    ASSERT_TRUE(shows("Pack.State", "online"));
    const Outcome refused = cellctl({"block", "charge"});
    EXPECT_NE(refused.status, 0);
    EXPECT_THAT(refused.err, HasSubstr("enable_fets = true"));
}

TEST_F(Protecting, ChargeThatFlowsBetweenSlowPollsIsCounted) {
    std::string slow = derived;
    write_config(slow.replace(slow.find("= 0.1"), 5, "= 6"));
    start_daemon();
    ASSERT_TRUE(shows("Pack.State", "online"));
    const std::string polled_at = get("Pack.MeasuredAt");
    const pid_t process = daemon().pid();
    const auto await_a_reading = [&] {
        const unsigned before = pack.transfers_by(process);
        ASSERT_TRUE(eventually([&] { return pack.transfers_by(process) > before + 4; }));
    };
    pack.change_board([](sim::Board& board) { board.battery().set_current(-50); });
    await_a_reading();
    pack.change_board([](sim::Board& board) { board.battery().set_current(0); });
    ASSERT_TRUE(eventually([&] { return get("Pack.MeasuredAt") != polled_at; }));
    EXPECT_EQ(get("Pack.Current"), "d 0");
    EXPECT_NE(get("Gauge.EnergyOut"), "d 0");
}

}  // namespace
}  // namespace cellkeeper::test
