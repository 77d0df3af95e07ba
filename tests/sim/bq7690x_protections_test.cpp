#include "sim/bq7690x_bench.hpp"

namespace cellkeeper::sim {
namespace {

TEST(Bq7690xProtections, EachAlertsThenOpensItsFetsThenRecovers) {
    struct Case {
        std::string enabled;
        double cell_error_v = 0;
        double current_a = 0;
        double temperature_c = 25;
        Duration alert_after;
        int flag;  ///< Safety A, then B
        int fets;  ///< as in Battery Status
    };
    const std::vector<Case> cases{
        {"80 00", 0.6, 0, 25, 30ms, 0x8000, 0x04}, {"40 00", -1.3, 0, 25, 30ms, 0x4000, 0x08},
        {"20 00", 0, -11, 25, 10us, 0x2000, 0x00}, {"10 00", 0, -9, 25, 2ms, 0x1000, 0x08},
        {"08 00", 0, -7, 25, 6ms, 0x0800, 0x08},   {"04 00", 0, 3.5, 25, 18ms, 0x0400, 0x04},
        {"00 20", 0, 0, 61, 1s, 0x0080, 0x08},     {"00 10", 0, 0, 56, 1s, 0x0040, 0x04},
        {"00 08", 0, 0, -1, 1s, 0x0020, 0x08},     {"00 04", 0, 0, -1, 1s, 0x0010, 0x04},
        {"00 02", 0, 0, 106, 1s, 0x0008, 0x00},    {"00 01", 0, 0, 25, 600ms, 0x0004, 0x00},
    };
    for (const Case& trouble : cases) {
        SCOPED_TRACE(trouble.enabled);
        Bench bench;
        bench.configure({"1E 90 1C", "24 90 " + trouble.enabled});
        bench.board.faults().cell_errors_v[0] = trouble.cell_error_v;
        bench.board.battery().set_current(trouble.current_a);
        bench.board.battery().set_temperature(trouble.temperature_c);
        bench.wait(trouble.alert_after);
        Bytes safety = bench.read(0x02, 4);
        EXPECT_EQ(safety[0] * 256 + safety[2], trouble.flag);

        bench.wait(3s);
        EXPECT_EQ(0x08 * bench.chip->charge_fet_on() + 0x04 * bench.chip->discharge_fet_on(),
                  trouble.fets);
        safety = bench.read(0x02, 4);
        EXPECT_EQ(safety[0] * 256 + safety[2], 0);
        EXPECT_EQ(safety[1] * 256 + safety[3], trouble.flag);

        bench.board.faults() = {};
        bench.board.battery().set_current(0);
        bench.board.battery().set_temperature(25);
        bench.wait(6s);
        bench.send("12");
        EXPECT_EQ(bench.word(0x12), 0x051C) << "only the latched alarm is left";
    }
}

TEST(Bq7690xProtections, AFaultWithoutHysteresisWaitsForTheHost) {
    Bench bench;
    bench.configure({"32 90 A0 0F", "35 90 00", "24 90 80"});  // COV at 4.0 V
    bench.board.battery().set_current(200);
    bench.wait(3min);
    bench.board.battery().set_current(0);
    bench.wait(1h);
    EXPECT_LT(bench.word(0x20), 3900);
    EXPECT_EQ(bench.word(0x02), 0x8000);
    bench.store("9B 00 80");
    EXPECT_EQ(bench.word(0x02), 0);
}

}  // namespace
}  // namespace cellkeeper::sim
