// What must hold for every chip: add a new one to `benches`.

#include <array>
#include <iterator>
#include <limits>
#include <sstream>

#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

const std::array benches{
    Bench{"bq76905", 5},
    Bench{"bq76907", 7},
    Bench{"bq76952", 16},
    Bench{.part = "bq76940", .cells = 15, .has_timer = false},
};

const std::array bus_variants{
    Bench{.crc = true},
    Bench{.smbus_only = true},
    Bench{.crc = true, .smbus_only = true},
    Bench{.part = "bq76952", .cells = 16, .crc = true, .smbus_only = true},
    Bench{.part = "bq76940", .cells = 15, .crc = true, .smbus_only = true, .has_timer = false},
};

struct Hazard {
    const char* inhibitor;
    void (*begin)(sim::Board&);
};

constexpr std::array<Hazard, 5> hazards{{
    {"too-hot", [](sim::Board& board) { board.battery().set_temperature(50); }},
    {"too-cold", [](sim::Board& board) { board.battery().set_temperature(-10); }},
    {"die-too-hot", [](sim::Board& board) { board.faults().die_temperature_c = 80; }},
    {"thermistor-failed",
     [](sim::Board& board) {
         board.faults().thermistors_ohm["ts1"] = std::numeric_limits<double>::infinity();
     }},
    {"thermistor-failed", [](sim::Board& board) { board.faults().thermistors_ohm["ts1"] = 0; }},
}};

void end_hazards(sim::Board& board) {
    board.battery().set_temperature(25);
    board.faults() = {};
}

class Balancing : public SystemTest, public testing::WithParamInterface<Bench> {
protected:
    void SetUp() override { ASSERT_TRUE(start_balancing()); }

    FakeAdapter& pack = add_pack(GetParam());
};

TEST_P(Balancing, OutlastsTheChipsTimerWithoutAGap) {
    ASSERT_TRUE(keeps_polling(22s));
    EXPECT_EQ(pack.bleeding(), CellSet::numbered({2}));
    EXPECT_EQ(pack.bleeding_stops(), 0);
}

TEST_P(Balancing, StopsForEachHazardAndResumes) {
    for (const auto& hazard : hazards) {
        SCOPED_TRACE(hazard.inhibitor);
        pack.change_board(hazard.begin);
        ASSERT_TRUE(bleeds({}));
        ASSERT_TRUE(shows("Balancer.Inhibitors", '"' + std::string(hazard.inhibitor) + '"'));
        ASSERT_TRUE(keeps_polling(1s));
        EXPECT_TRUE(pack.bleeding().empty());
        EXPECT_EQ(get("Balancer.ActiveCells"), "au 0");

        pack.change_board(end_hazards);
        ASSERT_TRUE(bleeds({2}));
        ASSERT_TRUE(shows("Balancer.Inhibitors", "as 0"));
    }
}

TEST_P(Balancing, IsOffAfterSigterm) {
    EXPECT_EQ(stop_daemon(SIGTERM).status, 0);
    EXPECT_TRUE(bleeds({}));
}

TEST_P(Balancing, IsOffAfterSigkillAndASafeStopWithoutDbus) {
    stop_daemon(SIGKILL);
    bus.stop();
    ASSERT_FALSE(pack.bleeding().empty());

    const auto safe_stop = run(cellkeeperd({"--safe-stop"}));
    EXPECT_EQ(safe_stop.status, 0) << safe_stop.err;
    EXPECT_TRUE(bleeds({}));
}

TEST_P(Balancing, ResumesAfterARestartWithoutReconfiguring) {
    const auto reconfigurations = pack.reconfigurations();
    ASSERT_GT(reconfigurations, 0);
    ASSERT_EQ(stop_daemon().status, 0);
    ASSERT_TRUE(start_balancing());
    EXPECT_EQ(pack.reconfigurations(), reconfigurations);
}

TEST_P(Balancing, ResumesAfterAChipReset) {
    const auto reconfigurations = pack.reconfigurations();
    pack.reset_chip();
    EXPECT_TRUE(eventually([&] { return pack.reconfigurations() > reconfigurations; }));
    EXPECT_TRUE(bleeds({2}));
}

INSTANTIATE_TEST_SUITE_P(, Balancing, testing::ValuesIn(benches),
                         testing::PrintToStringParamName());

class Measuring : public Balancing {
protected:
    [[nodiscard]] std::vector<double> numbers(const std::string& member) const {
        std::istringstream words(get(member));
        std::string skipped;
        if (words >> skipped; skipped == "ad") {
            words >> skipped;
        }
        return {std::istream_iterator<double>(words), {}};
    }
};

TEST_P(Measuring, PublishesWhatIsOnTheBoardWithoutBusErrors) {
    using testing::DoubleNear;
    using testing::ElementsAre;
    pack.change_board([](sim::Board& board) { board.battery().set_current(-2.5); });
    ASSERT_TRUE(keeps_polling(1s));

    std::vector cells_v(GetParam().cells, 3.4075);
    cells_v[1] += 0.06;
    // The bleed current drops some millivolts in the leads.
    EXPECT_THAT(numbers("Pack.CellVoltages"), testing::Pointwise(DoubleNear(0.01), cells_v));
    EXPECT_THAT(numbers("Pack.Voltage"),
                ElementsAre(DoubleNear(3.4075 * GetParam().cells + 0.06, 0.03)));
    EXPECT_THAT(numbers("Pack.Current"), ElementsAre(DoubleNear(-2.5, 0.02)));
    EXPECT_THAT(numbers("Pack.Temperatures"), ElementsAre(DoubleNear(25, 1)));
    EXPECT_EQ(get("Pack.Chip"), "s \"" + GetParam().part + '"');
    EXPECT_EQ(get("Pack.Simulated"), "b false");
    EXPECT_EQ(get("Pack.State"), R"(s "online")");
    EXPECT_EQ(get("Pack.BusErrors"), "t 0");
    EXPECT_EQ(get("Pack.CrcErrors"), "t 0");
}

INSTANTIATE_TEST_SUITE_P(Chips, Measuring, testing::ValuesIn(benches),
                         testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(Buses, Measuring, testing::ValuesIn(bus_variants),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace cellkeeper::test
