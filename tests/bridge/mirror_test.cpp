// The bridge's picture of the daemon, as an event stream shows it.

#include <nlohmann/json.hpp>

#include "bridge_test.hpp"

namespace cellkeeper::test {
namespace {

using nlohmann::json;

class Mirrored : public BridgeTest {
protected:
    /// The bridge comes first.
    void SetUp() override {
        start_bridge();
        stream_.emplace(
            Command{"curl", "--silent", "--no-buffer", "--noproxy", "*", origin() + "/api/events"});
        ASSERT_TRUE(comes_to("/daemon", false));
        ASSERT_TRUE(start_balancing());
        ASSERT_TRUE(is_live());
    }

    /// Applies the events one by one, as a page does, until that place has that value.
    [[nodiscard]] AssertionResult comes_to(const std::string& place, const json& value) {
        const auto holds = [&] {
            return seen.is_object() && seen.value(json::json_pointer(place), json()) == value;
        };
        const bool held = eventually([&] {
            const auto lines = lines_of(stream_->out());
            for (; !holds() && next_line_ + 1 < lines.size(); next_line_ += 3) {
                take(lines[next_line_], json::parse(lines[next_line_ + 1].substr(6)));
            }
            return holds();
        });
        return held ? testing::AssertionSuccess()
                    : testing::AssertionFailure() << place << " in " << seen;
    }

    [[nodiscard]] AssertionResult is_live() {
        const auto daemon = comes_to("/daemon", true);
        return daemon ? comes_to("/packs/garage/active_cells", {2}) : daemon;
    }

    void expect_no_readings(const std::string& state) {
        ASSERT_TRUE(comes_to("/packs/garage/state", state));
        for (json document : {seen, json::parse(http("/api/packs"))}) {
            const json shown = document["packs"]["garage"];
            for (const char* key : {"voltage", "current", "power", "spread", "die_temperature",
                                    "charge_fet", "state_of_charge", "energy_in"}) {
                EXPECT_EQ(shown.at(key), nullptr) << key;
            }
            for (const char* key : {"cell_voltages", "temperatures", "active_cells"}) {
                EXPECT_EQ(shown.at(key), json::array()) << key;
            }
            EXPECT_EQ(shown.at("cell_count"), 7);
            EXPECT_NE(shown.at("problem"), "");
        }
    }

    FakeAdapter& pack = add_pack();
    json seen;
    unsigned packs_forgotten = 0;

private:
    void take(const std::string& event, const json& data) {
        if (event == "event: packs") {
            packs_forgotten +=
                seen.is_object() && data["packs"].size() < seen["packs"].size() ? 1U : 0U;
            seen = data;
        } else if (event == "event: pack") {
            seen["packs"][data["name"].get<std::string>()] = data;
        }
    }

    std::optional<Process> stream_;
    std::size_t next_line_ = 0;
};

TEST_F(Mirrored, ValuesFollowTheDaemon) {
    const json shown = seen["packs"]["garage"];
    EXPECT_EQ(shown.size(), 56);
    EXPECT_EQ(shown.at("chip"), "bq76907");
    EXPECT_EQ(shown.at("capacity"), 100);
    EXPECT_EQ(shown.at("limits"), nullptr);
    const std::vector<double> cells_v = shown.at("cell_voltages");
    ASSERT_EQ(cells_v.size(), 7);
    EXPECT_DOUBLE_EQ(shown.at("spread"), cells_v[1] - std::ranges::min(cells_v));
    EXPECT_NEAR(shown.at("voltage"), std::stod(get("Pack.Voltage").substr(2)), 0.1);
    EXPECT_NEAR(shown.at("measured_at"), static_cast<double>(time(nullptr)), 60);

    ASSERT_EQ(set("Policy.Mode", {"s", "off"}), "");
    EXPECT_TRUE(comes_to("/packs/garage/policy/mode", "off"));
    EXPECT_TRUE(comes_to("/packs/garage/active_cells", json::array()));
}

TEST_F(Mirrored, AnOfflinePackHasNoReadings) {
    pack.set_fault(BusFault::no_answer);
    expect_no_readings("offline");
    EXPECT_EQ(seen["daemon"], true);
    pack.set_fault(BusFault::none);
    EXPECT_TRUE(is_live());
}

TEST_F(Mirrored, AFrozenDaemonIsUnavailableUntilItThaws) {
    daemon().signal(SIGSTOP);
    expect_no_readings("unavailable");
    EXPECT_TRUE(comes_to("/daemon", false));
    daemon().signal(SIGCONT);
    EXPECT_TRUE(is_live());
}

TEST_F(Mirrored, PacksOutlastADaemonThatIsKilledOrStopped) {
    for (const int signal : {SIGKILL, SIGTERM}) {
        stop_daemon(signal);
        expect_no_readings("unavailable");
        EXPECT_TRUE(comes_to("/daemon", false));
        start_daemon();
        ASSERT_TRUE(is_live());
    }
    EXPECT_EQ(packs_forgotten, 0);
}

TEST_F(Mirrored, PacksOutlastARestartOfTheBus) {
    bus.stop();
    expect_no_readings("unavailable");
    bus.start();
    EXPECT_TRUE(is_live());
    EXPECT_EQ(packs_forgotten, 0);
}

TEST_F(Mirrored, AReloadAddsAndRemovesPacks) {
    add_pack({"bq76905", 5}, "shed");
    daemon().signal(SIGHUP);
    ASSERT_TRUE(comes_to("/packs/shed/state", "online"));

    write_config(tables_of("shed"));
    daemon().signal(SIGHUP);
    expect_no_readings("unavailable");
    EXPECT_TRUE(comes_to("/packs/garage", nullptr));
    EXPECT_EQ(seen["packs"]["shed"]["state"], "online");
}

}  // namespace
}  // namespace cellkeeper::test
