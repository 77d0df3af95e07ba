#include "bridge/history/history.hpp"

#include <nlohmann/json.hpp>

#include "bridge_test.hpp"

namespace cellkeeper::test {
namespace {

class HistoryTest : public BridgeTest {
protected:
    /// The day's last value of the series that is not a gap, or null.
    nlohmann::json latest(const std::string& series) {
        auto day = nlohmann::json::parse(http("/api/history?pack=garage&span=day"));
        nlohmann::json found;
        for (const auto& value : day[series]) {
            found = value.is_null() ? found : value;
        }
        return found;
    }

    std::string status_of(const std::string& query) {
        return http("/api/history" + query, {"--write-out", "%{http_code}"});
    }
};

TEST_F(HistoryTest, ShowsAPointAtOnceAndKeepsItOverAStop) {
    add_pack();
    ASSERT_TRUE(start_balancing());
    start_bridge();
    ASSERT_TRUE(eventually([&] { return latest("bleeding_cells") > 0; }));
    EXPECT_EQ(stop_bridge().status, 0);
    stop_daemon();

    start_bridge();
    EXPECT_GT(latest("spread"), 0.02);
    auto year = nlohmann::json::parse(http("/api/history?pack=garage&span=year"));
    EXPECT_EQ(year["step"], 21600);
    EXPECT_EQ(year["time"].size(), 1460);
    EXPECT_EQ(year["power"].size(), 1460);
    EXPECT_EQ(year["current"].size(), 1460);
    EXPECT_EQ(year["bled_charge"].size(), 7);
    const std::string csv = http("/api/history.csv?pack=garage&span=month", {"--include"});
    EXPECT_THAT(csv, HasSubstr("garage-month.csv"));
    EXPECT_THAT(csv, HasSubstr(",cell_7_voltage_v,cell_1_bled_ah,"));
}

TEST_F(HistoryTest, ExportsWhatCellctlReplays) {
    add_pack();
    ASSERT_TRUE(start_balancing());
    start_bridge();
    ASSERT_TRUE(eventually([&] { return !latest("current").is_null(); }));
    for (const std::string span : {"day", "month", "year"}) {
        write_file(directory / "export.csv", http("/api/history.csv?pack=garage&span=" + span));
        const Outcome replay = run({CELLCTL, "replay", "--config", directory / "cellkeeper.toml",
                                    directory / "export.csv"});
        EXPECT_EQ(replay.status, 0) << replay.err;
        EXPECT_THAT(replay.err, HasSubstr("cells: 7  gaps: 0\nglitches: 0\n"));
        EXPECT_THAT(replay.err, HasSubstr(R"(current from: "current_a")"));
        EXPECT_THAT(replay.err, HasSubstr("too short to tell"));
    }
}

TEST_F(HistoryTest, NamesWhatIsWrongWithAQuery) {
    start_bridge();
    EXPECT_THAT(status_of("?span=day"), testing::MatchesRegex(".*pack must be.*400"));
    EXPECT_THAT(status_of("?pack=a%22b&span=day"), testing::MatchesRegex(".*pack must be.*400"));
    EXPECT_THAT(status_of("?pack=a&span=week"), testing::MatchesRegex(".*span must be.*400"));
    EXPECT_THAT(status_of("?pack=a&span=day"), testing::MatchesRegex(".*no history of.*404"));
}

TEST_F(HistoryTest, TouchesNoFileWhenSwitchedOff) {
    start_bridge("[history]\nenabled = false\n");
    EXPECT_THAT(status_of("?pack=a&span=day"), testing::MatchesRegex(".*switched off.*404"));
    EXPECT_EQ(stop_bridge().status, 0);
    EXPECT_FALSE(std::filesystem::exists(directory / "bridge-state"));
}

struct KeptRoutes final : bridge::Routes {
    using Handler = std::function<void(const bridge::Request&, bridge::Respond)>;
    void get(std::string path, Handler handler) override { handlers[path] = std::move(handler); }
    std::map<std::string, Handler> handlers;
};

TEST(HistoryQueue, RefusesQueriesPastItsLimit) {
    sigset_t usual;
    pthread_sigmask(SIG_BLOCK, nullptr, &usual);
    const ScratchDirectory directory;
    bridge::Loop loop;  // it never runs, so no query is answered
    pthread_sigmask(SIG_SETMASK, &usual, nullptr);
    KeptRoutes routes;
    const bridge::History history(loop, routes, directory.path());
    std::vector<unsigned> statuses;
    for (std::size_t count = 0; count <= bridge::History::max_waiting_queries; ++count) {
        routes.handlers.at("/api/history")(
            {"/api/history", {{"pack", "a"}, {"span", "day"}}},
            [&](const bridge::Response& response) { statuses.push_back(response.status); });
    }
    EXPECT_THAT(statuses, testing::ElementsAre(503));
}

}  // namespace
}  // namespace cellkeeper::test
