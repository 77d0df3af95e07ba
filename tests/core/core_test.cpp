#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/alarm.hpp"
#include "core/cell_set.hpp"

namespace cellkeeper {
namespace {

using testing::ElementsAre;

TEST(CellSet, NumbersCountFromOneAndIndexesFromZero) {
    const CellSet cells = CellSet::numbered({5, 1, 256});
    EXPECT_TRUE(cells.contains(0));
    EXPECT_FALSE(cells.contains(1));
    EXPECT_THAT(cells.numbers(), ElementsAre(1, 5, 256));
    EXPECT_EQ(cells.to_string(), "1, 5, 256");
    EXPECT_EQ(CellSet().to_string(), "none");
}

TEST(CellSet, EachChipsMaskStartsAtItsLowestCell) {
    const CellSet cells = CellSet::numbered({1, 16, 17, 19});
    EXPECT_EQ(cells.mask(0, 16), 0x8001U);
    EXPECT_EQ(cells.mask(16, 16), 0x0005U);
    EXPECT_EQ(CellSet::from_mask(0x8001), CellSet::numbered({1, 16}));
}

TEST(EnumSet, ListsMembersInDeclarationOrder) {
    Alarms alarms{Alarm::communication, Alarm::cell_overvoltage, Alarm::wiring};
    alarms.set(Alarm::wiring, false);
    EXPECT_THAT(alarms.members(), ElementsAre(Alarm::cell_overvoltage, Alarm::communication));
    EXPECT_FALSE(alarms.overlaps({Alarm::wiring}));
}

}  // namespace
}  // namespace cellkeeper
