// A BQ769x0 bleeds until it is told to stop, so ExecStopPost is all that guards a daemon's death.

#include <sys/resource.h>

#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

struct Death {
    const char* name;
    std::vector<int> signals;
};

class WithoutATimer : public SystemTest, public testing::WithParamInterface<Death> {
protected:
    FakeAdapter& pack = add_pack({.part = "bq76940", .cells = 15, .has_timer = false});
};

TEST_P(WithoutATimer, CellsBleedOnUntilTheSafeStopAndNotAfter) {
    ASSERT_TRUE(start_balancing());
    const rlimit no_core{};
    ASSERT_EQ(prlimit(daemon().pid(), RLIMIT_CORE, &no_core, nullptr), 0);
    const std::vector<int>& signals = GetParam().signals;
    for (const int each : std::span(signals).first(signals.size() - 1)) {
        daemon().signal(each);
        const std::string stat = "/proc/" + std::to_string(daemon().pid()) + "/stat";
        ASSERT_TRUE(eventually([&] { return read_file(stat).contains(") T "); }));
    }
    EXPECT_EQ(stop_daemon(signals.back()).status, 128 + signals.back());
    bus.stop();
    pack.skip(10min);
    EXPECT_EQ(pack.bleeding(), CellSet::numbered({2}));

    const auto safe_stop = run(cellkeeperd({"--safe-stop"}));
    EXPECT_EQ(safe_stop.status, 0) << safe_stop.err;
    EXPECT_TRUE(pack.bleeding().empty());
    pack.skip(10min);
    EXPECT_TRUE(pack.bleeding().empty());
}

INSTANTIATE_TEST_SUITE_P(, WithoutATimer,
                         testing::Values(Death{"killed", {SIGKILL}}, Death{"aborted", {SIGABRT}},
                                         Death{"hung", {SIGSTOP, SIGKILL}}),
                         [](const auto& each) { return each.param.name; });

}  // namespace
}  // namespace cellkeeper::test
