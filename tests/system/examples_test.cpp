#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

using Examples = SystemTest;

TEST_F(Examples, ThePythonClientFollowsTheCells) {
    FakeAdapter& pack = add_pack();
    ASSERT_TRUE(start_balancing());
    Process client(bus.environment() +
                   Command{CELLKEEPER_SOURCE_DIR "/examples/watch_cells.py", "--session"});
    const auto prints = [&](const std::string& text) {
        return eventually([&] { return client.out().contains(text); });
    };
    ASSERT_TRUE(prints("garage: 3.41")) << client.err();
    pack.change_board([](sim::Board& board) { board.battery().set_rest_voltage(6, 3.333); });
    EXPECT_TRUE(prints(" 3.333\n")) << client.out();
    pack.set_fault(BusFault::no_answer);
    EXPECT_TRUE(prints("garage: nan nan"));
}

TEST_F(Examples, TheCppClientBleedsTheHighestCell) {
    add_pack();
    ASSERT_TRUE(start_balancing());
    ASSERT_EQ(set("Policy.Mode", {"s", "off"}), "");
    ASSERT_TRUE(bleeds({}));
    const Outcome outcome = run(bus.environment() + Command{BLEED_HIGHEST, "garage", "--session"});
    EXPECT_THAT(outcome.out, HasSubstr("cell 2 is to bleed")) << outcome.err;
    EXPECT_TRUE(bleeds({2}));
    EXPECT_EQ(run(bus.environment() + Command{BLEED_HIGHEST, "shed", "--session"}).status, 1);
}

}  // namespace
}  // namespace cellkeeper::test
