// cellctl block and release, against the real daemon.

#include <utility>

#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

class BlockCommand : public SystemTest {
protected:
    [[nodiscard]] Outcome cellctl(const Command& arguments) const {
        return run(bus.environment() + Command{CELLCTL, "--bus", "session"} + arguments);
    }

    [[nodiscard]] bool fets_become(bool charge_on, bool discharge_on) {
        return eventually([&] {
            std::pair<bool, bool> on;
            pack.change_chip(
                [&](sim::Emulator& chip) { on = {chip.charge_fet_on(), chip.discharge_fet_on()}; });
            return on == std::pair{charge_on, discharge_on};
        });
    }

    FakeAdapter& pack = add_pack();
};

TEST_F(BlockCommand, HoldsAFetOpenUntilItIsReleased) {
    write_config(tables_of() + "[pack.garage.protection]\nenable_fets = true\n");
    start_daemon();
    ASSERT_TRUE(fets_become(true, true));
    ASSERT_TRUE(shows("Pack.State", "online"));

    EXPECT_THAT(cellctl({"block", "charge"}).out,
                HasSubstr("garage: charge is blocked, and discharge is not blocked."));
    EXPECT_TRUE(fets_become(false, true));
    EXPECT_EQ(cellctl({"block", "both"}).status, 0);
    EXPECT_TRUE(fets_become(false, false));
    EXPECT_EQ(cellctl({"release", "charge", "--json"}).out,
              R"({"packs":{"garage":{"policy":{"block_charge":false,"block_discharge":true}}}})"
              "\n");
    EXPECT_TRUE(fets_become(true, false));
}

TEST_F(BlockCommand, NeverGuessesThePackAndPassesOnARefusal) {
    add_pack({}, "shed");
    start_daemon();
    ASSERT_TRUE(shows("Pack.State", "online", "shed"));
    EXPECT_EQ(cellctl({"block", "both"}).status, 2);
    EXPECT_EQ(cellctl({"release", "both"}).status, 2);
    const Outcome refusal = cellctl({"block", "both", "--pack", "shed"});
    EXPECT_EQ(refusal.status, 5);
    EXPECT_THAT(refusal.err, HasSubstr("enable_fets"));
}

}  // namespace
}  // namespace cellkeeper::test
