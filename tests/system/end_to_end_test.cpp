// The quick tier's one test of the real programs: from the chip's bytes to cellctl, and back.

#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

using EndToEnd = SystemTest;

TEST_F(EndToEnd, APackBalancesTakesARequestAndIsLeftWithNothingBleeding) {
    const auto cellctl = [&](const Command& arguments) {
        return run(bus.environment() + Command{CELLCTL, "--bus", "session"} + arguments);
    };
    FakeAdapter& pack = add_pack();
    ASSERT_TRUE(start_balancing());
    EXPECT_THAT(cellctl({"status", "--json"}).out, HasSubstr(R"("active_cells":[2])"));

    EXPECT_EQ(cellctl({"balance", "4", "--for", "1min"}).status, 0);
    EXPECT_TRUE(bleeds({4}));

    EXPECT_EQ(stop_daemon().status, 0);
    EXPECT_TRUE(pack.bleeding().empty());
}

}  // namespace
}  // namespace cellkeeper::test
