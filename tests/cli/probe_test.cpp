#include "cli/probe/probe.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "chips/registry.hpp"
#include "cli/arguments.hpp"
#include "cli/probe/probe_chain.hpp"
#include "cli/probe/probe_report.hpp"
#include "config/load.hpp"
#include "support/rig.hpp"

namespace cellkeeper::cli {
namespace {

using test::Rig;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

Findings probe_rig(Rig& rig) {
    Findings findings = probe_bus(rig.bus, rig.clock, "/dev/i2c-1", known_addresses());
    rig.excuse_violations();  // tests/system says which reads may offend
    return findings;
}

Findings with_cells(std::string_view part, const std::vector<unsigned>& inputs, double cell_v = 3.3,
                    const std::string& device = "/dev/i2c-1") {
    return {.monitors = {{.device = device,
                          .sighting = {.address = 0x08},
                          .inventory = {.part = find_part(part),
                                        .inputs = inputs,
                                        .cell_voltages_v = std::vector(inputs.size(), cell_v)}}}};
}

PackConfig starter_pack(const Findings& findings) {
    return parse_config(starter_config(findings), "printed").packs.at(0);
}

TEST(Probe, TakesTheDeviceEitherWayButOnlyOnce) {
    for (const auto& words : std::vector<std::vector<std::string>>{
             {"probe", "/dev/x"}, {"probe", "--device", "/dev/x"}}) {
        EXPECT_EQ(std::get<ProbeOptions>(parse_arguments(words).command).device, "/dev/x");
    }
    EXPECT_THROW(parse_arguments({"probe", "/dev/x", "--device", "/dev/y"}), Failure);
    EXPECT_THROW(parse_arguments({"probe", "/dev/x", "--config", "file"}), Failure);
}

TEST(Probe, TakesSevenBitAddresses) {
    EXPECT_EQ(parse_address("0X18"), 0x18);
    EXPECT_EQ(parse_address("08"), 8);
    for (const char* text : {"", "0x", "7", "0x78", "0x108", "-8", "8 ", "eight"}) {
        EXPECT_THROW(parse_address(text), Failure) << text;
    }
}

TEST(Probe, PrintsAConfigurationThatLoadsForEachPartAndCellCount) {
    for (const Part* part : all_parts()) {
        const PartTraits& traits = part->traits();
        for (std::size_t cells = traits.min_cells; cells <= traits.max_cells; ++cells) {
            const Findings findings = with_cells(traits.name, part->default_inputs(cells));
            SCOPED_TRACE(starter_config(findings));
            EXPECT_EQ(layout_problem(findings.monitors[0].inventory), std::nullopt);
            EXPECT_EQ(starter_pack(findings).hardware.setup.inputs, part->default_inputs(cells));
            EXPECT_THAT(starter_config(findings), testing::Not(HasSubstr("inputs")));
        }
    }
}

TEST(Probe, GivesInputsThatAreNotTheDefault) {
    Rig rig("bq76952", 5, "inputs = [1, 2, 7, 11, 16]");
    EXPECT_THAT(starter_pack(probe_rig(rig)).hardware.setup.inputs, ElementsAre(1, 2, 7, 11, 16));
}

TEST(Probe, TurnsBalancingOffForAnIllegalLayout) {
    for (const auto& inputs : std::vector<std::vector<unsigned>>{{}, {1}, {1, 2, 3}}) {
        const Findings findings = with_cells("bq76907", inputs);
        EXPECT_THAT(layout_problem(findings.monitors[0].inventory),
                    testing::Optional(HasSubstr("no legal layout")));
        EXPECT_EQ(starter_pack(findings).policy.mode, Mode::off);
    }
}

TEST(Probe, MarksItsGuessesAndQuotesThePath) {
    const std::string path = "/dev/a\"b\\c";
    for (const auto& [cell_v, chemistry] :
         {std::pair{2.3, Chemistry::lto}, {3.3, Chemistry::lfp}, {3.9, Chemistry::nmc}}) {
        const Findings findings = with_cells("bq76907", {1, 7}, cell_v, path);
        EXPECT_EQ(starter_pack(findings).hardware.chemistry, chemistry);
        EXPECT_EQ(starter_pack(findings).hardware.device, path);
        EXPECT_THAT(starter_config(findings),
                    testing::ContainsRegex("chemistry[^\n]*# a guess[^\n]*\ncapacity[^\n]*# a "
                                           "placeholder[^\n]*\nshunt[^\n]*# a placeholder"));
    }
}

TEST(Probe, KeepsControlCharactersOffTheTerminal) {
    EXPECT_THAT(starter_config(with_cells("bq76907", {1, 7}, 3.3, "/dev/\033[2J")),
                HasSubstr("\"/dev/\\u001B[2J\""));
}

TEST(Probe, ExplainsSilence) {
    Rig rig("bq76940", 15);
    rig.bus.unplugged = true;
    EXPECT_THAT(probe_rig(rig).problems,
                ElementsAre(AllOf(HasSubstr("no answer at 0x08 or 0x0b or 0x18 or 0x55"),
                                  HasSubstr("SHIP"))));
}

TEST(Probe, WritesNothingToAnUnknownDevice) {
    Rig rig("bq76907", 7);
    rig.bus.alter_reply = [](std::uint8_t, std::span<std::uint8_t> reply) {
        std::ranges::fill(reply, 0x5A);
    };
    const Findings findings = probe_rig(rig);
    EXPECT_THAT(findings.monitors, IsEmpty());
    EXPECT_THAT(findings.problems, ElementsAre(HasSubstr("0x08: an unknown device")));
    EXPECT_THAT(rig.bus.logged("W"), IsEmpty());
}

TEST(Probe, WaitsForAChipThatIsStarting) {
    Rig rig("bq76952", 16);
    rig.chip().reset();
    rig.clock.sleep_for(50ms);
    const Findings findings = probe_rig(rig);
    ASSERT_EQ(findings.monitors.size(), 1U);
    EXPECT_EQ(findings.monitors[0].inventory.part, rig.config.hardware.part);
    EXPECT_THAT(findings.monitors[0].warnings, IsEmpty());
}

TEST(Probe, SaysThatABlankChipIsNotReady) {
    for (const int filling : {0x00, 0xFF}) {
        Rig rig("bq76952", 16);
        rig.bus.alter_reply = [&](std::uint8_t, std::span<std::uint8_t> reply) {
            std::ranges::fill(reply, static_cast<std::uint8_t>(filling));
        };
        EXPECT_THAT(probe_rig(rig).problems, ElementsAre(HasSubstr("0x08: the chip is not ready")));
        EXPECT_THAT(rig.bus.logged("W"), IsEmpty());
    }
}

TEST(Probe, WritesNothingWhileReadsAreCorrupt) {
    Rig rig("bq76952", 16);
    const Instant spoilt_from = rig.clock.now() + 100ms;
    rig.bus.alter_reply = [&](std::uint8_t, std::span<std::uint8_t> reply) {
        if (rig.clock.now() > spoilt_from) {
            std::ranges::fill(reply, 0x5A);
        }
    };
    EXPECT_THAT(probe_rig(rig).problems,
                ElementsAre(AllOf(HasSubstr("corrupt"), HasSubstr("clock stretching"))));
    EXPECT_THAT(rig.bus.logged("W"), IsEmpty());
}

TEST(Probe, WarnsOfAFewFailedTries) {
    Rig rig("bq76952", 16);
    const Instant start = rig.clock.now();
    rig.bus.before = [&](const std::string&) {
        if (rig.clock.now() < start + 30ms) {
            throw DeviceError(DeviceFault::bus_failure, "stalled");
        }
        return true;
    };
    EXPECT_THAT(probe_rig(rig).monitors.at(0).warnings,
                ElementsAre(AllOf(HasSubstr("of 20 tries failed"), HasSubstr("stretching"))));
}

Findings probe_rigs_chain(Rig& rig, const PackConfig& pack) {
    Findings findings = probe_chain(rig.bus.bus().uart(), rig.clock, pack);
    rig.excuse_violations();  // it tries the other family's frames too
    return findings;
}

TEST(Probe, DescribesAChainByItsChipsOrItsInputs) {
    for (const auto& [keys, expected] : {std::pair{"", "cells = 13\nchem"},
                                         {"chips = 2", "cells = 13\nchips = 2\n"},
                                         {"inputs = [1, 2, 3, 4, 5, 6, 17, 18, 19, 20, 21, 22, 23]",
                                          "cells = 13\ninputs = [1, "}}) {
        Rig rig("bq79616", 13, keys);
        const Findings findings = probe_rigs_chain(rig, rig.config);
        EXPECT_THAT(findings.monitors.at(0).warnings, IsEmpty());
        EXPECT_THAT(starter_config(findings), HasSubstr(expected));
        EXPECT_THAT(starter_config(findings),
                    testing::Not(testing::ContainsRegex("address|crc|shunt|wake")));
        EXPECT_EQ(starter_pack(findings).hardware.setup.inputs, rig.config.hardware.setup.inputs);
    }
}

TEST(Probe, NamesEachKeyThatDisagreesWithAChain) {
    Rig rig("bq76pl455a", 24);
    EXPECT_THAT(probe_rigs_chain(rig, test::pack_config("bq79616", 48)).monitors.at(0).warnings,
                ElementsAre("pack test has chip = bq79616, but the bus shows bq76pl455a",
                            "pack test has chips = 3, but the bus shows 2",
                            "pack test has cells = 48, but the bus shows 24"));
}

TEST(Probe, ExplainsASilentChain) {
    Rig rig("bq79616", 16);
    rig.bus.unplugged = true;
    EXPECT_THAT(probe_rigs_chain(rig, rig.config).problems,
                ElementsAre(AllOf(HasSubstr("no chain answers"), HasSubstr("--wake"))));
}

TEST(Probe, TakesAWakeLineOnlyForADeviceThatIsNamed) {
    EXPECT_THROW(parse_arguments({"probe", "--config", "file", "--wake", "dtr"}), Failure);
    EXPECT_THROW(parse_arguments({"probe", "/dev/x", "--wake-inverted"}), Failure);
}

TEST(Probe, NamesEachKeyThatDisagreesWithTheChip) {
    Rig rig("bq76952", 16, "address = 0x18\ncrc = true");
    const Findings findings = probe_pack(
        rig.bus, rig.clock, test::pack_config("bq76940", 15, "crc = false"), known_addresses());
    EXPECT_THAT(findings.monitors.at(0).warnings,
                ElementsAre("pack test has chip = bq76940, but the bus shows bq76952",
                            "pack test has address = 0x08, but the bus shows 0x18",
                            "pack test has crc = false, but the bus shows true",
                            "pack test has cells = 15, but the bus shows 16"));
}

}  // namespace
}  // namespace cellkeeper::cli
