// Packs whose chip is a gauge: the daemon watches it, and cellctl gauge changes it.

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "sim/gauge/emulator.hpp"
#include "system_test.hpp"

namespace cellkeeper::test::gauge_chips {
namespace {

using sim::gauge::Gauge;
using sim::gauge::Security;

const Bench smbus_gauge{.part = "bq40z50", .cells = 4, .address = 0x0B};

class GaugeChip : public SystemTest {
protected:
    /// With only the keys that are required, and fast polls.
    FakeAdapter& add_gauge(const Bench& bench = smbus_gauge) {
        FakeAdapter& pack = add_pack(bench);
        config_ = fmt::format(
            "[pack.garage]\nchip = '{}'\ndevice = '{}'\ncells = {}\nchemistry = 'lfp'\n"
            "capacity = 100\npoll_interval = 0.2\n",
            bench.part, pack.node().string(), bench.cells);
        write_config(config_);
        pack.skip(2s);
        return pack;
    }

    [[nodiscard]] Command gauge_command(const Command& arguments) const {
        const std::filesystem::path file = directory / "gauge.toml";
        write_file(file, config_);
        return preload() + Command{CELLCTL, "gauge", "--config", file} + arguments;
    }

    static Security security_of(FakeAdapter& pack) {
        Security security{};
        pack.change_chip(
            [&](sim::Emulator& chip) { security = dynamic_cast<Gauge&>(chip).security(); });
        return security;
    }

private:
    std::string config_;
};

class EachGauge : public GaugeChip, public testing::WithParamInterface<Bench> {};

TEST_P(EachGauge, IsProbedWatchedAndTuned) {
    FakeAdapter& pack = add_gauge(GetParam());
    const auto probed = run(preload() + Command{CELLCTL, "probe", pack.node(), "--json"});
    ASSERT_EQ(probed.status, 0) << probed.err;
    const auto found = nlohmann::json::parse(probed.out);
    EXPECT_EQ(found.at("monitors").at(0).at("part"), GetParam().part);
    EXPECT_EQ(found.at("monitors").at(0).at("cells").size(), GetParam().cells);
    EXPECT_THAT(found.at("config").get<std::string>(), Not(HasSubstr("shunt")));

    start_daemon();
    ASSERT_TRUE(shows("Pack.State", "online"));
    EXPECT_TRUE(shows("Pack.CellVoltages", " 3.41 3.47"));
    EXPECT_EQ(get("Policy.Strategy"), R"(s "chip")");
    EXPECT_EQ(get("Gauge.Security"), R"(s "sealed")");
    EXPECT_EQ(get("Gauge.Parameters"), "a{su} 0");
    EXPECT_THAT(call("Balancer.Balance", {"auu", "1", "2", "60"}), HasSubstr("NotSupported"));
    EXPECT_THAT(set("Policy.Strategy", {"s", "voltage"}), HasSubstr("InvalidValue"));
    EXPECT_THAT(set("Policy.Mode", {"s", "off"}), HasSubstr("InvalidValue"));
    EXPECT_THAT(run(gauge_command({})).err, HasSubstr("stop the daemon first"));
    EXPECT_EQ(stop_daemon().status, 0);
    EXPECT_EQ(pack.reconfigurations(), 0);

    const auto tuned = run(gauge_command({"start_delta_mv=9", "--json"}));
    ASSERT_EQ(tuned.status, 0) << tuned.err;
    const auto answer = nlohmann::json::parse(tuned.out);
    EXPECT_EQ(answer.at("parameters").at("start_delta_mv"), 9);
    EXPECT_EQ(answer.at("changed_from").size(), 1);
    EXPECT_EQ(pack.reconfigurations(), 1);
    EXPECT_EQ(security_of(pack), Security::sealed);
}

INSTANTIATE_TEST_SUITE_P(, EachGauge,
                         testing::Values(smbus_gauge,
                                         Bench{.part = "bq4050", .cells = 3, .address = 0x0B},
                                         Bench{.part = "bq28z610", .cells = 2, .address = 0x55}),
                         testing::PrintToStringParamName());

TEST_F(GaugeChip, PublishesWhatTheGaugeDoes) {
    FakeAdapter& pack = add_gauge();
    pack.change_board([](sim::Board& board) { board.battery().set_current(0.1); });
    pack.change_chip(
        [](sim::Emulator& chip) { dynamic_cast<Gauge&>(chip).set_security(Security::unsealed); });
    start_daemon();
    ASSERT_TRUE(shows("Balancer.ActiveCells", "au 1 2"));
    EXPECT_EQ(get("Balancer.ActiveMasks"), "au 1 2");
    EXPECT_THAT(get("Balancer.RemainingTime"), testing::ContainsRegex("^ad 4 0 [1-9][0-9]* 0 0$"));
    EXPECT_THAT(get("Gauge.Flags"), HasSubstr(R"("balancing")"));
    EXPECT_THAT(get("Gauge.Parameters"), HasSubstr(R"("bal_time_cell_1" 367)"));

    const std::string status =
        run(bus.environment() + Command{CELLCTL, "--bus", "session", "status"}).out;
    EXPECT_THAT(status,
                testing::AllOf(HasSubstr("firmware 2.11 build 52  unsealed"),
                               HasSubstr("bal_time_cell_1=367"), HasSubstr("chosen by the chip")));

    EXPECT_THAT(run(bus.environment() + Command{CELLCTL, "--bus", "session", "stop"}).out,
                HasSubstr("goes on balancing by itself"));

    pack.set_fault(BusFault::no_answer);
    ASSERT_TRUE(shows("Pack.State", "offline"));
    EXPECT_EQ(get("Gauge.Firmware"), R"(s "")");
    EXPECT_EQ(get("Gauge.StateOfCharge"), "d nan");
    EXPECT_EQ(get("Balancer.Inhibitors"), "as 0");
}

TEST_F(GaugeChip, IsSealedAgainInSpiteOfSignals) {
    FakeAdapter& pack = add_gauge();
    Process tuning(gauge_command({"start_delta_mv=9"}));
    ASSERT_TRUE(eventually([&] { return security_of(pack) == Security::unsealed; }));
    for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
        tuning.signal(number);
    }
    const Outcome outcome = tuning.wait();
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(outcome.out, HasSubstr("was 3 mV"));
    EXPECT_EQ(security_of(pack), Security::sealed);
}

TEST_F(GaugeChip, StaysSealedForALookAndForARefusal) {
    FakeAdapter& pack = add_gauge();
    EXPECT_THAT(run(gauge_command({})).out, HasSubstr("--unseal shows"));
    const Outcome refused = run(gauge_command({"rest_min_charge=101"}));
    EXPECT_EQ(refused.status, 5);
    EXPECT_THAT(refused.err, HasSubstr("0 % to 100 %"));
    EXPECT_EQ(pack.reconfigurations(), 0);
    EXPECT_EQ(security_of(pack), Security::sealed);
}

}  // namespace
}  // namespace cellkeeper::test::gauge_chips
