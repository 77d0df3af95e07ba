// What an owner is told of a trouble: on D-Bus, by cellctl, over HTTP and in the metrics.

#include <nlohmann/json.hpp>

#include "bridge_test.hpp"

namespace cellkeeper::test {
namespace {

using nlohmann::json;
using testing::AllOf;

class Owner : public BridgeTest {
protected:
    [[nodiscard]] std::string cellctl(const Command& arguments) const {
        return run(bus.environment() + Command{CELLCTL, "--bus", "session"} + arguments).out;
    }

    /// Once it is online.
    json pack_document(const std::string& name) {
        json pack;
        EXPECT_TRUE(eventually([&] {
            pack = json::parse(http("/api/packs"))["packs"][name];
            return pack["state"] == "online";
        }));
        return pack;
    }
};

TEST_F(Owner, SeesWhyTheHouseIsDarkAndStillDoesAfterAPowerCut) {
    FakeAdapter& pack = add_pack();
    write_config(tables_of() +
                 "[pack.garage.limits]\ncharge_current = 40\ndischarge_current = 80\n"
                 "[bank.house]\npacks = ['garage']\n");
    start_daemon();
    start_bridge();
    ASSERT_TRUE(shows("Limits.DischargeCurrent", "d 80"));
    pack.change_board([](sim::Board& board) { board.battery().set_rest_voltage(3, 2.85); });
    ASSERT_TRUE(shows("Overview.Notices", "discharge-stopped"));

    const std::string sentence = "Discharging is stopped because the voltage of cell 4 is low.";
    EXPECT_THAT(
        cellctl({"status"}),
        AllOf(HasSubstr("  garage: " + sentence), HasSubstr("  " + sentence + " Charge the"),
              HasSubstr("\n  !  4  2.8"), Not(HasSubstr("no alarms"))));
    EXPECT_TRUE(eventually([&] {
        return http("/metrics")
            .contains(R"(bms_cell_notice{pack="garage",cell="4",notice="discharge-stopped"} 1)");
    }));
    const json shown = pack_document("garage");
    EXPECT_EQ(shown["notices"][0]["cells"], json{4});
    EXPECT_EQ(shown["lowest_cell"]["cell"], 4);
    EXPECT_EQ(shown["trips"].size(),
              json::parse(cellctl({"status", "--json"}))["packs"]["garage"]["protection"]["trips"]
                  .size());

    ASSERT_TRUE(
        eventually([&] { return std::filesystem::exists(directory / "state/garage.log.json"); }));
    stop_daemon(SIGKILL);
    pack.change_board([](sim::Board& board) { board.battery().set_rest_voltage(3, 3.41); });
    start_daemon();
    ASSERT_TRUE(shows("Pack.State", "online"));
    EXPECT_THAT(cellctl({"log"}), AllOf(HasSubstr(sentence + "\n  cells 2.8"),
                                        HasSubstr("after a power cut or a crash")));
    EXPECT_TRUE(eventually([&] { return http("/api/log?pack=house").contains("power cut"); }));
    const json event = json::parse(http("/api/log?pack=garage"))["events"][0];
    EXPECT_EQ(event["text"], sentence);
    EXPECT_EQ(event["began"], shown["notices"][0]["since"]);
    EXPECT_GE(event["ended"], event["began"]);
    EXPECT_THAT(http("/api/log?pack=shed"), HasSubstr("there is no pack"));
}

TEST_F(Owner, FindsOneCellOf192OnATerminalOf24Lines) {
    write_config(simulated_chain("garage", 192, 150, 2.6));
    start_daemon();
    ASSERT_TRUE(shows("Pack.State", "online"));
    const std::string status = cellctl({"status"});
    EXPECT_THAT(status, AllOf(HasSubstr("The voltage of cell 150 (chip 10) is too low."),
                              HasSubstr("\n  !150  2.6"), HasSubstr("\n  ! 10  145-160  2.6"),
                              Not(HasSubstr("FET")), Not(HasSubstr("energy"))));
    EXPECT_LT(lines_of(status).size(), 24) << status;
    EXPECT_THAT(lines_of(status), testing::Each(testing::SizeIs(testing::Le(80))));
    EXPECT_THAT(cellctl({"status", "--all"}), HasSubstr("  chip 12\n   177  3.7"));
}

TEST_F(Owner, IsOfferedOnlyTheControlsThatThePackSupports) {
    write_config(R"([pack]
        chain = {chip = "bq79616", device = "sim", cells = 32, chemistry = "nmc", capacity = 60}
        gauge = {chip = "bq40z50", device = "sim", cells = 4, chemistry = "nmc", capacity = 4}
        [pack.fets]
        chip = "bq76952"
        device = "sim"
        cells = 16
        chemistry = "lfp"
        capacity = 100
        shunt = "1 mOhm"
        protection = {derive = true, enable_fets = true}
        policy = {max_temperature = 40})");
    start_daemon();
    start_bridge();
    EXPECT_EQ(pack_document("gauge")["controls"], json::object());
    EXPECT_EQ(pack_document("gauge")["can_balance"], false);

    const json chain = pack_document("chain")["controls"];
    EXPECT_EQ(chain["strategy"]["choices"], (json{"threshold", "voltage", "adaptive"}));
    for (const char* key : {"when_charging", "max_current", "block_charge", "out_of_service"}) {
        EXPECT_FALSE(chain.contains(key)) << key;
    }
    const json fets = pack_document("fets")["controls"];
    EXPECT_TRUE(fets.contains("block_charge"));
    EXPECT_EQ(fets["max_temperature"]["max"], 40);
    EXPECT_EQ(fets["start_voltage"], (json{{"min", 2.5}, {"max", 3.8}}));

    EXPECT_THAT(cellctl({"--pack", "gauge", "policy"}), testing::StartsWith("# A gauge balances"));
    EXPECT_THAT(cellctl({"--pack", "gauge", "policy", "start_delta=15mV"}), HasSubstr("no effect"));
    EXPECT_THAT(cellctl({"--pack", "fets", "policy"}), HasSubstr("# 2.5 V to 3.8 V"));
}

}  // namespace
}  // namespace cellkeeper::test
