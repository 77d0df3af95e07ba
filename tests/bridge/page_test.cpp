// The page in a real browser, against the real bridge and daemon. A browser is slow to start, so
// each test is a whole visit.

#include "bridge_test.hpp"
#include "page_browser.hpp"

namespace cellkeeper::test {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::Each;
using testing::IsEmpty;
using testing::StartsWith;

const std::string page_token = "a-token-for-the-page-0123456789";

class Page : public BridgeTest {
protected:
    void visit(const std::string& config = "") {
        ASSERT_TRUE(start_balancing());
        start_bridge(config);
        browser.open(origin());
        ASSERT_TRUE(browser.shows("#status", "All is well"));
    }

    void visit_writable() {
        write_file(directory / "token", page_token);
        std::filesystem::permissions(directory / "token", std::filesystem::perms::owner_read);
        visit("[web]\ntoken_file = \"" + (directory / "token") + "\"\n");
    }

    void unlock(const std::string& token) {
        browser.click("#access");
        browser.type("#token", token);
        browser.click("#token-use");
        ASSERT_TRUE(browser.has("#policy-save:enabled"));
    }

    void expect_no_readings() {
        EXPECT_TRUE(browser.shows("#status", "Readings are unavailable"));
        EXPECT_TRUE(browser.shows("#power", "Unavailable"));
        EXPECT_THAT(browser.text(".tiles, .voltage, .why, #health td, #settings [type=number]"),
                    Not(ContainsRegex("[0-9]|[Bb]leeding")));
    }

    Browser browser{directory.path()};
};

TEST_F(Page, ShowsEachPackLive) {
    add_pack();
    FakeAdapter& shed = add_pack({.part = "bq76905", .cells = 5}, "shed");
    ASSERT_NO_FATAL_FAILURE(visit());

    EXPECT_EQ(browser.text("#description"), "7 LFP cells · 100.0 Ah · BQ76907");
    EXPECT_TRUE(browser.shows("#charge", " %"));
    EXPECT_TRUE(browser.shows("#flow", "At rest"));
    EXPECT_TRUE(browser.shows("#cells li:nth-child(2)", "V Bleeding ahead of the lowest cell"));
    EXPECT_THAT(browser.text("#cells li:not(:nth-child(2))"), Not(HasSubstr("Bleeding")));
    EXPECT_THAT(browser.text(".voltage"), testing::MatchesRegex("(3\\.[0-9]{3} V,?){7}"));
    EXPECT_TRUE(browser.shows("#health", "100.0 Ah"));
    EXPECT_EQ(browser.text("#access"), "Read-only");
    EXPECT_TRUE(browser.has("#policy-save:disabled") && browser.has("#manual-start:disabled"));

    browser.click("#packs [href$=shed]");
    EXPECT_TRUE(browser.shows("#description", "5 LFP cells"));
    shed.change_board([](sim::Board& board) { board.battery().set_temperature(50); });
    EXPECT_TRUE(browser.shows("#status", "on hold, because the cells are too hot"));
    EXPECT_TRUE(browser.shows("#bleeding", "No cell bleeding"));
    EXPECT_THAT(browser.text("#temperature"), testing::MatchesRegex("(49|50)\\.[0-9] °C"));

    for (const std::string span : {"year", "month", "day"}) {
        EXPECT_TRUE(eventually(
            [&] { return http("/api/history.csv?pack=shed&span=" + span).contains(",3."); }));
        browser.evaluate("Chart.getChart('spread-chart')?.destroy()");
        browser.click("#spans [value=" + span + "]");
        EXPECT_TRUE(browser.has("#export[href$='pack=shed&span=" + span + "']"));
        EXPECT_TRUE(eventually([&] {
            return browser.evaluate(
                       "Chart.getChart('spread-chart')?.data.datasets[0].data"
                       ".some((mv) => mv > 20 && mv < 500)") == true;
        })) << span;
    }

    browser.set_width(360);
    EXPECT_TRUE(eventually([&] {
        return browser.evaluate(
                   "document.documentElement.scrollWidth <= "
                   "document.documentElement.clientWidth && innerWidth === 360") == true;
    }));
    const std::vector<std::string> requests =
        browser.evaluate("performance.getEntriesByType('resource').map(({name}) => name)");
    EXPECT_THAT(requests, testing::Contains(origin() + "/chart.js"));
    EXPECT_THAT(requests, Each(StartsWith(origin() + "/")));
    EXPECT_THAT(browser.complaints(), IsEmpty());

    browser.evaluate("delete window.Chart");
    browser.click("#spans [value=month]");
    EXPECT_TRUE(browser.shows("#history-note", "Install the package libjs-chart.js"));
}

TEST_F(Page, ShowsABankFirstAndWhyItsDischargeIsStopped) {
    add_pack();
    FakeAdapter& shed = add_pack({}, "shed");
    const std::string limits = ".limits]\ncharge_current = 40\ndischarge_current = 80\n";
    write_config(tables_of() + "[pack.garage" + limits + tables_of("shed") + "[pack.shed" + limits +
                 "[bank.house]\npacks = ['garage', 'shed']\n");
    visit();
    EXPECT_TRUE(browser.shows("#description", "A bank of garage, shed"));
    EXPECT_TRUE(browser.shows("#discharge-limit", "160"));
    shed.change_board([](sim::Board& board) { board.battery().set_rest_voltage(3, 2.85); });
    EXPECT_TRUE(browser.shows(
        "#status", "shed: Discharging is stopped because the voltage of cell 4 is low."));
    EXPECT_TRUE(browser.shows("#lowest", "shed cell 4"));
    EXPECT_TRUE(browser.shows("#log", "still in force"));

    browser.click("#members tr:has(.danger) a");
    EXPECT_TRUE(browser.shows("#cells .danger .voltage", "2.8"));
    EXPECT_THAT(browser.text("#status"),
                AllOf(HasSubstr("Charge the pack"), Not(HasSubstr("All is well"))));
    EXPECT_TRUE(browser.shows("#trips", "Short circuit"));
    EXPECT_THAT(browser.complaints(), IsEmpty());
}

TEST_F(Page, SaysWhatAChainAndAGaugeCannotDo) {
    write_config(simulated_chain("chain", 192, 150, 2.6) + R"([pack]
        gauge = {chip = "bq40z50", device = "sim", cells = 4, chemistry = "nmc", capacity = 4})");
    start_daemon();
    start_bridge();
    browser.set_width(360);
    browser.open(origin());

    ASSERT_TRUE(browser.shows("#flow", "No current is measured"));
    EXPECT_TRUE(browser.shows("#status", "The voltage of cell 150 (chip 10) is too low."));
    EXPECT_EQ(browser.text("#charge"), "");
    EXPECT_EQ(browser.text("#cells li:first-child .number"), "150");
    EXPECT_EQ(browser.text("#chips .marked summary strong"), "Chip 10");
    EXPECT_LT(browser.evaluate("document.querySelector('#chips').offsetHeight"), 600);
    browser.click("#chips details:last-child summary");
    EXPECT_EQ(browser.text("#chips [open] li:last-child .number"), "192");
    EXPECT_EQ(browser.text("#policy-note"), "");
    EXPECT_TRUE(browser.has("[title=block_charge][hidden]"));
    EXPECT_LT(browser.evaluate("document.documentElement.scrollHeight"), 6000);

    browser.click("#packs [href$=gauge]");
    EXPECT_TRUE(browser.shows("#policy-note", "balances by its own parameters"));
    EXPECT_TRUE(browser.has("#manual[hidden]") && browser.has("#policy-fields[hidden]"));
    EXPECT_THAT(browser.complaints(), IsEmpty());
}

TEST_F(Page, S7_ShowsNoReadingThatIsStale) {
    FakeAdapter& pack = add_pack();
    ASSERT_NO_FATAL_FAILURE(visit());

    pack.set_fault(BusFault::no_answer);
    EXPECT_TRUE(browser.shows("#status", "The monitor chip does not answer"));
    EXPECT_TRUE(browser.shows("#charge", "Unavailable"));
    EXPECT_THAT(browser.text(".tiles, .voltage"), Not(ContainsRegex("[0-9]")));
    pack.set_fault(BusFault::none);
    ASSERT_TRUE(browser.shows("#status", "All is well"));

    bridge().signal(SIGSTOP);  // the stream stays open, and falls silent
    EXPECT_TRUE(browser.shows("#status", "The bridge does not answer"));
    expect_no_readings();
    bridge().signal(SIGCONT);
    ASSERT_TRUE(browser.shows("#power", " W"));

    EXPECT_EQ(stop_daemon().status, 0);
    EXPECT_TRUE(browser.shows("#status", "cellkeeperd does not answer"));
    expect_no_readings();
    start_daemon();
    ASSERT_TRUE(browser.shows("#power", " W"));

    EXPECT_EQ(stop_bridge().status, 0);
    EXPECT_TRUE(browser.shows("#status", "The bridge does not answer"));
    expect_no_readings();
}

TEST_F(Page, ChangesThePolicyAndBalancesWithTheToken) {
    add_pack();
    ASSERT_NO_FATAL_FAILURE(visit_writable());
    EXPECT_TRUE(browser.has("#policy-save:disabled"));
    unlock(page_token);

    browser.type("[name=start_delta]", "25");
    browser.type("[name=rest_min_charge]", "70");
    browser.type("[name=max_temperature]", "44");
    browser.type("[name=max_cells]", "2");
    browser.click("[name=when_stored]");
    EXPECT_EQ(set("Policy.StopDelta", {"d", "0.005"}), "");
    EXPECT_TRUE(browser.shows("[name=stop_delta]", "5"));
    EXPECT_EQ(browser.text("[name=start_delta]"), "25") << "an update has overwritten the typing";
    browser.click("#policy-save");
    EXPECT_TRUE(browser.shows("#policy-result", "Saved"));
    EXPECT_EQ(get("Policy.StartDelta"), "d 0.025");
    EXPECT_EQ(get("Policy.RestMinCharge"), "d 70");
    EXPECT_EQ(get("Policy.MaxTemperature"), "d 44");
    EXPECT_EQ(get("Policy.MaxCells"), "u 2");
    EXPECT_EQ(get("Policy.WhenStored"), "b true");
    browser.click("#policy-reset");
    browser.accept_question();
    EXPECT_TRUE(browser.shows("[name=start_delta]", "20"));
    EXPECT_EQ(browser.evaluate("document.querySelectorAll('#settings [name]').length"),
              nlohmann::json::parse(http("/api/packs"))["packs"]["garage"]["policy"].size());

    browser.click("#manual-cells [value='5']");
    browser.click("#manual-start");
    EXPECT_TRUE(bleeds({5}));
    EXPECT_TRUE(browser.shows("#manual-state", "A request for cell 5 is in force, with "));
    EXPECT_TRUE(logs("cells 5 requested for 600 s"));
    EXPECT_TRUE(browser.shows("#cells li:nth-child(5)", "Bleeding"));
    browser.click("#manual-stop");
    EXPECT_TRUE(bleeds({2}));
    EXPECT_THAT(browser.complaints(), IsEmpty());

    browser.type("[name=start_delta]", "9000");
    browser.click("#policy-save");
    EXPECT_TRUE(browser.shows("#policy-result", "500 mV"));

    browser.click("#access");
    unlock("not-the-token");
    browser.click("#manual-start");
    EXPECT_TRUE(browser.shows("#manual-result", "The token is wrong"));
    EXPECT_TRUE(browser.has("#manual-start:disabled"));
    EXPECT_EQ(get("Balancer.RequestedCells"), "au 0");
}

}  // namespace
}  // namespace cellkeeper::test
