#include "bridge/metrics/metrics.hpp"

#include <set>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "bridge_test.hpp"

namespace cellkeeper::test {
namespace {

constexpr auto alerts_file = CELLKEEPER_SOURCE_DIR "/bridge/metrics/alerts.yml";
constexpr auto dashboard_file = CELLKEEPER_SOURCE_DIR "/bridge/metrics/grafana-dashboard.json";

AssertionResult succeeds(const Command& command) {
    const Outcome outcome = run(command);
    return AssertionResult(outcome.status == 0) << outcome.out << outcome.err;
}

AssertionResult promtool_accepts(const std::string& metrics) {
    const ScratchDirectory directory;
    write_file(directory / "metrics", metrics);
    return succeeds({"sh", "-c", "promtool check metrics <\"$0\"", directory / "metrics"});
}

/// Every word that begins with bms_ and goes on.
std::set<std::string> metric_names_in(const std::string& text) {
    std::set<std::string> names;
    for (auto at = text.find("bms_"); at != std::string::npos; at = text.find("bms_", at + 1)) {
        const auto end = text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_", at);
        names.insert(text.substr(at, end - at));
    }
    names.erase("bms_");
    return names;
}

TEST(Metrics, AreInBaseUnitsAndLeaveOutWhatIsUnknown) {
    const bridge::Pack pack{.name = "p",
                            .cell_count = 2,
                            .state = "online",
                            .measured_at_s = 1767225600.125,
                            .cell_voltages_v = {unknown, 3.301},
                            .alarms = {"a\"b\\c\nd"},
                            .charge_fet_on = false,
                            .active_cells = {2},
                            .inhibitors = {"too-hot"},
                            .bled_ah = {0, 0.5},
                            .charge_pct = 57,
                            .cell_capacities_ah = {100},
                            .cell_self_discharges_pct = {1.5},
                            .energy_in_wh = 2,
                            .cell_resistances_ohm = {0.0004},
                            .health_pct = 93,
                            .equivalent_cycles = 12.5,
                            .limits = bridge::Limits{.charge_current_a = 50}};
    const std::string text = bridge::metrics_text({{"p", pack}}, true);
    for (const std::string line : {
             R"(bms_last_sample_timestamp_seconds{pack="p"} 1767225600.125)",
             R"(bms_cell_voltage_volts{pack="p",cell="2"} 3.301)",
             R"(bms_alarm{pack="p",alarm="a\"b\\c\nd"} 1)",
             R"(bms_fet_on{pack="p",fet="charge"} 0)",
             R"(bms_cell_balancing{pack="p",cell="1"} 0)",
             R"(bms_cell_balancing{pack="p",cell="2"} 1)",
             R"(bms_inhibitor{pack="p",inhibitor="too-hot"} 1)",
             R"(bms_cell_bled_coulombs_total{pack="p",cell="2"} 1800)",
             R"(bms_state_of_charge_ratio{pack="p"} 0.57)",
             R"(bms_cell_capacity_coulombs{pack="p",cell="1"} 360000)",
             R"(bms_cell_self_discharge_ratio{pack="p",cell="1"} 0.015)",
             R"(bms_charged_joules_total{pack="p"} 7200)",
             R"(bms_cell_resistance_ohms{pack="p",cell="1"} 0.0004)",
             R"(bms_state_of_health_ratio{pack="p"} 0.93)",
             R"(bms_equivalent_cycles_total{pack="p"} 12.5)",
             R"(bms_charge_limit_amperes{pack="p"} 50)",
         }) {
        EXPECT_THAT(text, HasSubstr('\n' + line + '\n'));
    }
    for (const char* absent : {R"(volts{pack="p",cell="1"})", "\nbms_spread_volts",
                               "\nbms_current_amperes", R"(fet="discharge")"}) {
        EXPECT_THAT(text, Not(HasSubstr(absent)));
    }
    EXPECT_TRUE(promtool_accepts(text));
}

TEST(Metrics, AlertsFireWhenTheyShould) {
    EXPECT_TRUE(succeeds({"promtool", "check", "rules", alerts_file}));
    EXPECT_TRUE(succeeds(
        {"promtool", "test", "rules", CELLKEEPER_SOURCE_DIR "/tests/bridge/alerts_test.yml"}));
}

class MetricsTest : public BridgeTest {
protected:
    /// The first scrape that has the line.
    std::string scrape_with(const std::string& line) {
        std::string text;
        EXPECT_TRUE(eventually([&] {
            text = http("/metrics");
            return text.contains('\n' + line + '\n');
        })) << line;
        return text;
    }
};

TEST_F(MetricsTest, PassPromtoolOnlineOfflineAndWithoutTheDaemon) {
    FakeAdapter& adapter = add_pack();
    ASSERT_TRUE(start_balancing());
    start_bridge();
    const std::string online = scrape_with(R"(bms_up{pack="garage"} 1)");
    EXPECT_THAT(online, HasSubstr(R"(bms_cell_voltage_volts{pack="garage",cell="7"} 3.)"));
    adapter.set_fault(BusFault::no_answer);
    const std::string offline = scrape_with(R"(bms_up{pack="garage"} 0)");
    EXPECT_THAT(offline, HasSubstr("\nbms_daemon_up 1\n"));
    adapter.set_fault(BusFault::none);
    scrape_with(R"(bms_up{pack="garage"} 1)");
    stop_daemon();
    scrape_with(R"(bms_up{pack="garage"} 0)");
    const std::string alone = scrape_with("bms_daemon_up 0");
    EXPECT_THAT(alone, Not(HasSubstr("\nbms_active_alarms")));

    EXPECT_TRUE(promtool_accepts(online));
    for (const std::string& text : {offline, alone}) {
        EXPECT_TRUE(promtool_accepts(text));
        for (const char* reading : {"\nbms_cell_voltage", "\nbms_cell_balancing", "\nbms_power"}) {
            EXPECT_THAT(text, Not(HasSubstr(reading)));
        }
    }
}

TEST_F(MetricsTest, HaveTheNamesThatTheAlertsDashboardAndManualUse) {
    start_bridge();
    const auto served = metric_names_in(http("/metrics"));
    for (const char* file : {alerts_file, dashboard_file}) {
        const auto used = metric_names_in(read_file(file));
        EXPECT_GT(used.size(), 4) << file;
        EXPECT_THAT(used, testing::IsSubsetOf(served)) << file;
    }
    EXPECT_EQ(metric_names_in(read_file(CELLKEEPER_SOURCE_DIR "/docs/prometheus.md")), served);
    EXPECT_TRUE(nlohmann::json::accept(read_file(dashboard_file)));
}

TEST_F(MetricsTest, AreScrapedByPrometheus) {
    add_pack();
    ASSERT_TRUE(start_balancing());
    start_bridge();
    write_file(directory / "prometheus.yml", fmt::format(R"(scrape_configs:
  - job_name: cellkeeper
    scrape_interval: 2s
    static_configs:
      - targets: ["{}"]
)",
                                                         origin().substr(sizeof "http:/")));
    const std::string address = fmt::format("127.0.0.1:{}", free_port());
    const Process prometheus({"prometheus", "--config.file", directory / "prometheus.yml",
                              "--storage.tsdb.path", directory / "tsdb", "--web.listen-address",
                              address});
    std::string answer;
    const auto counts_seven_cells = [&] {
        answer = run({"curl", "--silent", "--noproxy", "*", "--max-time", "20", "--data-urlencode",
                      R"(query=count(bms_cell_voltage_volts{pack="garage"} > 3 < 4))",
                      "http://" + address + "/api/v1/query"})
                     .out;
        return answer.contains(R"(,"7"])");
    };
    EXPECT_TRUE(eventually(counts_seven_cells, 120s)) << answer << prometheus.err();
}

}  // namespace
}  // namespace cellkeeper::test
