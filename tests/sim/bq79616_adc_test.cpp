#include "bq79616_bench.hpp"

namespace cellkeeper::sim::bq79616 {
namespace {

TEST(Bq79616Adc, ResultsAppearAsTheSweepsPass) {
    StartedChain bench;
    bench.send("D0 00 03 02; D0 00 11 10; D0 03 0A 01");
    bench.wait(6ms);
    bench.put("90 00 03 0D 06 90 8F");
    EXPECT_EQ(bench.read(0x030D), 0x02);
    EXPECT_EQ(bench.read(0x052C), 0x61);
    EXPECT_EQ(bench.read(0x0586, 2), 0x8000);
    bench.wait(192us);
    EXPECT_EQ(bench.read(0x0586, 2), 19'399);
    EXPECT_EQ(bench.read(0x058C, 2), 29'492);
    EXPECT_EQ(bench.read(0x05AE, 2), 1000);
    EXPECT_EQ(bench.read(0x059C, 2), 0x8000);
    EXPECT_EQ(bench.read(0x0527), 0x00);
    bench.wait(7 * 192us);
    EXPECT_EQ(bench.read(0x059C, 2), 0x7FFF) << "nothing is fitted";
    EXPECT_EQ(bench.read(0x0527), 0x01);
    for (const unsigned unconverted : {0x0576U, 0x058EU, 0x05B0U, 0x05B6U}) {
        EXPECT_EQ(bench.read(unconverted, 2), 0x8000) << unconverted;
    }
}

TEST(Bq79616Adc, EachDeviceMeasuresItsOwnInputs) {
    StartedChain bench(Wiring{.inputs = {1, 2, 16, 17, 19},
                              .thermistors = {{"2:gpio2", {.pull_up_ohm = 30'000}}}});
    bench.send("D0 00 0E 08; D0 03 0A 01; D0 03 0D 06; D0 03 0F 06");
    bench.set_cell(5, 3.5);
    EXPECT_NEAR(bench.cell_v(3, 1), 3.5, 2e-4);
    EXPECT_NEAR(bench.cell_v(16, 0), 3.7, 2e-4);
    EXPECT_EQ(bench.cell_v(2, 1), 0);
    EXPECT_EQ(bench.read(0x0590, 2, 1), 8192);
    EXPECT_EQ(bench.read(0x05B6, 2, 1), 2361);
    EXPECT_EQ(bench.read(0x052C), 0x63);
    bench.set_die(-10);
    EXPECT_EQ(bench.read(0x05B0, 2), 0xFE70);
}

TEST(Bq79616Adc, SettingsWaitForGoAndTsrefForItsRise) {
    StartedChain bench;
    bench.send("D0 03 0D 06; D0 00 0E 01");
    bench.wait(2ms);
    EXPECT_EQ(bench.read(0x058E, 2), 0x8000);
    bench.send("D0 03 0D 06");
    bench.wait(2ms);
    EXPECT_EQ(bench.read(0x058E, 2), 0);
    bench.send("D0 03 0A 01");
    bench.wait(5ms);
    EXPECT_EQ(bench.read(0x058C, 2), 0x8000);
    EXPECT_LT(bench.read(0x058E, 2), 14'000);
    bench.wait(1ms);
    EXPECT_EQ(bench.read(0x058E, 2), 16'384);
}

TEST(Bq79616Adc, CellsReadWrongUntilTheLevelShiftersSettle) {
    StartedChain bench;
    bench.send("D0 00 03 09; D0 03 0D 06");
    bench.wait(2ms);
    EXPECT_LT(bench.cell_v(1), 3);
    bench.wait(2ms);
    EXPECT_NEAR(bench.cell_v(1), 3.7, 2e-4);
}

TEST(Bq79616Adc, ASingleRunKeepsItsResultsUntilTheNextGo) {
    StartedChain bench;
    bench.send("D0 03 0D 05");
    bench.wait(2ms);
    bench.set_cell(1, 3.5);
    EXPECT_NEAR(bench.cell_v(1), 3.7, 2e-4);
    EXPECT_EQ(bench.read(0x052C), 0x60);
    EXPECT_EQ(bench.read(0x0527), 0x01);
    bench.send("D0 03 0D 05");
    EXPECT_EQ(bench.read(0x0586, 2), 0x8000);
    EXPECT_EQ(bench.read(0x0527), 0x00);
}

TEST(Bq79616Adc, AFrozenAdcKeepsOldResultsAndNeverFinishesARun) {
    StartedChain bench;
    bench.send("D0 03 0D 06");
    bench.wait(2ms);
    bench.chain->freeze_measurements(true);
    bench.set_cell(1, 3.5);
    EXPECT_NEAR(bench.cell_v(1), 3.7, 2e-4);
    EXPECT_EQ(bench.read(0x0527), 0x01);
    EXPECT_EQ(bench.read(0x052C), 0x60);
    bench.start();
    bench.send("D0 03 0D 06");
    bench.wait(1s);
    EXPECT_EQ(bench.read(0x0527), 0x00);
    EXPECT_EQ(bench.read(0x0586, 2), 0x8000);
    bench.chain->freeze_measurements(false);
    bench.wait(2ms);
    EXPECT_NEAR(bench.cell_v(1), 3.5, 2e-4);
}

/// 240 mA through cells 15 and 17, which is the next device's first.
struct BleedingChain : StartedChain {
    explicit BleedingChain(const std::string& adc_control) : StartedChain(wiring()) {
        send("D0 03 0D " + adc_control + "; 90 00 03 19 01; 90 01 03 27 01; D0 03 2F 02");
        wait(500ms);
    }

    static Wiring wiring() {
        Wiring wiring = full_wiring(2);
        wiring.input_resistance_ohm = (3.7 / 0.240 - 3) / 2;
        return wiring;
    }
};

TEST(Bq79616Adc, TheLeadErrorIs48MillivoltsAndDecays) {
    BleedingChain bench("06");
    EXPECT_NEAR(bench.cell_v(15), 3.7 - 0.048, 5e-4);
    EXPECT_NEAR(bench.cell_v(16), 3.7 + 0.048, 5e-4);
    EXPECT_NEAR(bench.read(0x05AE, 2) * 0.025, 25 + 0.240 * 0.240 * 3 * 21.6, 0.05);
    bench.send("D0 03 2F 40");
    EXPECT_NEAR(bench.cell_v(16), 3.7 + 0.048, 5e-4);
    bench.wait(2ms);
    EXPECT_NEAR(bench.cell_v(15), 3.7 - 0.0177, 5e-4);
    EXPECT_NEAR(bench.cell_v(16), 3.7 + 0.0177, 5e-4);
    bench.wait(10ms);
    EXPECT_NEAR(bench.cell_v(15), 3.7, 5e-4);
}

TEST(Bq79616Adc, TheLowPassHoldsTheErrorLongerUnlessRestarted) {
    BleedingChain bench("0E");
    bench.send("D0 03 2F 40");
    bench.wait(12ms);
    EXPECT_LT(bench.cell_v(15), 3.7 - 0.025);
    bench.send("D0 03 0D 0E");
    bench.wait(1ms);
    EXPECT_NEAR(bench.cell_v(15), 3.7, 5e-4);
}

}  // namespace
}  // namespace cellkeeper::sim::bq79616
