#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "chips/registry.hpp"
#include "chips/survey.hpp"
#include "support/property.hpp"
#include "support/rig.hpp"
#include "transport/bytes.hpp"

namespace cellkeeper::test::recognition {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

struct Member {
    std::string chip;
    std::size_t cells;
    std::string family;
};

const std::vector<Member> members{{"bq76905", 4, "BQ7690x"},
                                  {"bq76952", 15, "BQ769x2"},
                                  {"bq76942", 7, "BQ769x2"},
                                  {"bq76920", 4, "BQ769x0"},
                                  {"bq76940", 13, "BQ769x0"}};

/// Fresh from reset, and as the daemon leaves it, with and without CRC.
void for_each_chip(const std::function<void(Rig&, const Member&, bool crc)>& check) {
    for (const Member& member : members) {
        for (const unsigned variant : {0U, 1U, 2U, 3U}) {
            const bool crc = has_any(variant, 1);
            SCOPED_TRACE(member.chip + " variant " + std::to_string(variant));
            Rig rig(member.chip, member.cells,
                    std::string(crc ? "crc = true\n" : "") + "protection = {enable_fets = true}");
            if (has_any(variant, 2)) {
                rig.run_for(7s);
                rig.controller->shut_down();
            }
            rig.bus.log.clear();
            check(rig, member, crc);
        }
    }
}

TEST(Recognition, NamesEachFamilyByReadsAloneAndThenFindsItsCells) {
    for_each_chip([](Rig& rig, const Member& member, bool crc) {
        const auto sighting = recognise(rig.bus, rig.clock, 0x08);
        ASSERT_TRUE(sighting);
        EXPECT_EQ(sighting->family, member.family);
        EXPECT_EQ(sighting->crc, crc);
        EXPECT_THAT(rig.bus.logged("W"), IsEmpty());

        const Inventory inventory = take_inventory(*sighting, rig.bus, rig.clock);
        EXPECT_EQ(inventory.part, rig.config.hardware.part);
        EXPECT_TRUE(inventory.part_is_certain);
        EXPECT_EQ(inventory.inputs, rig.config.hardware.setup.inputs);
    });
}

TEST(Recognition, ADriverWritesNothingToAnotherFamilyAndSaysWhatIsThere) {
    for_each_chip([](Rig& rig, const Member& member, bool /*crc*/) {
        for (const Member& configured : members) {
            if (configured.family != member.family) {
                rig.config = pack_config(configured.chip, configured.cells);
                rig.restart();
                rig.run_for(1s);
                EXPECT_THAT(rig.status().problem, HasSubstr("is a " + member.family))
                    << configured.chip;
                EXPECT_THROW(rig.monitor->stop(), DeviceError);
                EXPECT_THAT(rig.bus.logged("W"), IsEmpty()) << configured.chip;
            }
        }
        rig.excuse_violations();  // reads of registers that this chip lacks
    });
}

TEST(Recognition, HoldsAtAnyCellVoltages) {
    expect_property(
        [] {
            const Member member = *rc::gen::elementOf(members);
            Rig rig(member.chip, member.cells);
            rig.run_for(1s);
            for (std::size_t cell = 0; cell < member.cells; ++cell) {
                rig.battery().set_rest_voltage(
                    cell, *rc::gen::resize(100, rc::gen::inRange(2500, 3650)) / 1000.0);
            }
            rig.clock.sleep_for(1s);
            RC_ASSERT(recognise(rig.bus, rig.clock, 0x08).value_or(Sighting{}).family ==
                      member.family);
        },
        60);
}

TEST(Recognition, AChipThatIsStartingIsNeverNamedAsAnother) {
    for (const Member& member : members) {
        for (const char* crc : {"", "crc = true"}) {
            Rig rig(member.chip, member.cells, crc);
            for (Duration age = 0ms; age < 80ms; age += 4ms) {
                rig.chip().reset();
                rig.clock.sleep_for(age);
                try {
                    EXPECT_EQ(recognise(rig.bus, rig.clock, 0x08).value_or(Sighting{}).family,
                              member.family);
                } catch (const DeviceError& error) {
                    EXPECT_THAT(error.fault(),
                                testing::AnyOf(DeviceFault::no_answer, DeviceFault::not_ready))
                        << member.chip << ": " << error.what();
                }
            }
        }
    }
}

TEST(Diagnosis, AChipThatIsStartingIsNotReadyAndIsTriedAgain) {
    for (const auto& [chip, age] : {std::pair{"bq76952", 55ms}, {"bq76905", 4ms}}) {
        Rig rig(chip, 4);
        rig.chip().reset();
        rig.clock.sleep_for(age);
        rig.poll();
        EXPECT_THAT(rig.status().problem, HasSubstr("not ready")) << chip;
        EXPECT_THAT(rig.bus.logged("W"), IsEmpty()) << chip;
        EXPECT_TRUE(rig.run_until([&] { return rig.status().state == PackState::online; }, 1s));
    }
}

TEST(Diagnosis, AChipThatAnswersAllZerosOrAllOnesIsNotReady) {
    for (const Part* part : all_parts()) {
        for (const int filling : {0x00, 0xFF}) {
            if (part->traits().medium != Medium::i2c) {
                continue;
            }
            SCOPED_TRACE(std::string(part->traits().name) + " " + std::to_string(filling));
            Rig rig(std::string(part->traits().name), part->traits().max_cells);
            rig.bus.alter_reply = [&](std::uint8_t /*reg*/, std::span<std::uint8_t> reply) {
                std::ranges::fill(reply, static_cast<std::uint8_t>(filling));
            };
            rig.run_for(1s, [&] { EXPECT_THAT(rig.status().problem, HasSubstr("not ready")); });
            EXPECT_THAT(rig.bus.logged("W"), IsEmpty());
            rig.excuse_violations();  // the search for another family reads its registers
            rig.bus.alter_reply = nullptr;
            EXPECT_TRUE(rig.run_until([&] { return rig.status().state == PackState::online; }));
        }
    }
}

TEST(Diagnosis, S8AResetInTheMiddleOfAStartDoesNotPassForASeal) {
    for (const auto& [chip, age] : {std::pair{"bq76952", 50ms}, {"bq76905", 0ms}}) {
        for (int transfers = 1; transfers < 40; ++transfers) {
            Rig rig(chip, 4);
            rig.bus.before = [&, silence = age, left = transfers](const std::string&) mutable {
                if (--left == 0) {
                    rig.chip().reset();
                    rig.clock.sleep_for(silence);
                }
                return true;
            };
            rig.run_for(2s);
            EXPECT_THAT(rig.status().chip_report, testing::ContainsRegex("wrote|already right"))
                << chip << ' ' << transfers;
            rig.excuse_violations();  // the rest of an exchange meets a chip that was reset
        }
    }
}

TEST(Diagnosis, NamesAWrongCrcSetting) {
    for (const Member& member : {members[1], members[3]}) {
        for (const bool chips_crc : {false, true}) {
            Rig rig(member.chip, member.cells, chips_crc ? "crc = true" : "");
            rig.config.hardware.setup.crc = !chips_crc;
            rig.restart();
            rig.run_for(1s);
            EXPECT_THAT(rig.status().problem, HasSubstr(chips_crc ? "CRC is on" : "CRC is off"));
            EXPECT_THAT(rig.bus.logged("W"), IsEmpty());
        }
    }
}

TEST(Diagnosis, NamesTheAddressAtWhichTheChipIs) {
    for (const Member& member : members) {
        Rig rig(member.chip, member.cells);
        rig.config.hardware.setup.address = 0x10;  // TI's 8-bit form
        rig.restart();
        rig.run_for(1s);
        EXPECT_THAT(rig.status().problem, HasSubstr("set address = 0x08"));
    }
    Rig rig("bq76930", 10, "address = 0x18");
    rig.config.hardware.setup.address = 0x08;
    rig.restart();
    rig.run_for(1s);
    EXPECT_THAT(rig.status().problem, HasSubstr("set address = 0x18"));
}

TEST(Parts, EachStartsAndBalancesWithItsFewestAndItsMostCells) {
    for (const Part* part : all_parts()) {
        for (const std::size_t cells : {part->traits().min_cells, part->traits().max_cells}) {
            Rig rig(std::string(part->traits().name), cells);
            rig.set_voltages({3.41});
            rig.battery().set_rest_voltage(cells - 1, 3.47);
            if (part->traits().is_gauge()) {  // gauge_conformance_test has the rest
                rig.run_for(3s);
                EXPECT_EQ(rig.status().state, PackState::online) << rig.status().problem;
                EXPECT_EQ(rig.status().sample.cell_voltages_v.size(), cells);
                continue;
            }
            ASSERT_TRUE(rig.run_until_bleeding())
                << part->traits().name << ": " << rig.status().problem;
            EXPECT_EQ(rig.bleeding(), CellSet::numbered({cells}));
        }
    }
}

}  // namespace
}  // namespace cellkeeper::test::recognition
