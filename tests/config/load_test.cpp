#include <random>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "chips/registry.hpp"
#include "config/keys.hpp"
#include "support/config_files.hpp"
#include "text/text.hpp"

namespace cellkeeper {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

std::string plus(std::string_view lines) {
    return minimal_file + std::string(lines);
}

/// Its keys start on line 9.
std::string in_table(std::string_view table, std::string_view lines) {
    return plus(fmt::format("[pack.a.{}]\n{}", table, lines));
}

std::string edited(std::string_view from, std::string_view to) {
    return replaced(minimal_file, from, to);
}

std::string simulated(std::string_view lines) {
    return replaced(in_table("sim", lines), "/dev/i2c-1", "SIM");
}

std::string repeated(std::string_view text, int times) {
    std::string result;
    for (int index = 0; index < times; ++index) {
        result += fmt::format(fmt::runtime(text), index);
    }
    return result;
}

TEST(Load, RefusesWhatWouldTripUpTheParser) {
    for (const char* line :
         {"max_temperature = 45°C\n", "é = 1\n", "mode = \"\"\"\\\n µ\"\"\"\n", "[=]\n"}) {
        EXPECT_THROW(parse_config(in_table("policy", line), "a.toml"), ConfigError) << line;
    }
}

TEST(Load, FillsInTheDefaults) {
    const PackConfig expected{.name = "a",
                              .hardware = {.part = find_part("bq76907"),
                                           .device = "/dev/i2c-1",
                                           .setup = {.inputs = {1, 3, 5, 7},
                                                     .shunt_ohm = 0.001,
                                                     .thermistors = {{"ts1", 10'000, 3435}}},
                                           .circuit = {CircuitKind::internal, 20, 0},
                                           .chemistry = Chemistry::lfp,
                                           .capacity_ah = 100},
                              .policy = {.mode = Mode::automatic,
                                         .strategy = StrategyKind::adaptive,
                                         .start_voltage_v = 3.4,
                                         .start_delta_v = 0.02,
                                         .stop_delta_v = 0.008,
                                         .min_cell_voltage_v = 3.2,
                                         .max_cells = 4,
                                         .min_gap = 1,
                                         .min_temperature_c = 0,
                                         .max_temperature_c = 45,
                                         .max_die_temperature_c = 70,
                                         .max_current_a = 10,
                                         .when_charging = true,
                                         .when_resting = true,
                                         .when_discharging = true,
                                         .rest_min_charge_percent = 80,
                                         .when_stored = false,
                                         .bleed_time_s = 30,
                                         .settle_time_s = 2}};
    EXPECT_EQ(pack_of(minimal_file), expected);
    EXPECT_EQ(pack_of(edited("lfp", "nmc")).policy.start_voltage_v, 3.9);
}

TEST(Load, ReadsEveryKeyOfTheChip) {
    const ChipSetup expected{.address = 0x09,
                             .crc = true,
                             .device_number = 0x1234,
                             .configure = false,
                             .inputs = {1, 3, 5, 7},
                             .shunt_ohm = 0.001,
                             .thermistors = {{"ts1", 47'000, 3950}},
                             .poll_interval = 250ms,
                             .loop_slow = 1,
                             .idle_loop_slow = 2,
                             .adc_speed = 3,
                             .balance_delay_s = 0.008,
                             .temperature_limits = {5, 40, 60}};
    EXPECT_EQ(pack_of(plus(R"(address = "0x09"
        crc = true
        device_number = 0x1234
        configure = false
        inputs = [1, 3, 5, 7]
        thermistors = [{pin = "TS1", resistance = "47k", beta = 3950}]
        poll_interval = "250 ms"
        loop_slow = 1
        idle_loop_slow = 2
        adc_speed = 3
        balance_delay = "8 ms"
        policy = {min_temperature = 5, max_temperature = "40 °C", max_die_temperature = 60})"))
                  .hardware.setup,
              expected);
}

TEST(Load, ReadsTheOtherTables) {
    EXPECT_THAT(pack_of(plus("thermistors = []")).hardware.setup.thermistors, ElementsAre());
    EXPECT_EQ(pack_of(in_table("circuit", "kind = 'PMOS'\nbleed_resistance = 33")).hardware.circuit,
              (Circuit{CircuitKind::pmos, 100, 33}));
    EXPECT_EQ(
        pack_of(simulated(
                    "cell_voltages = [3.3, '3400 mV', 3.35, 3.5]\ncurrent = -2\ntemperature = 30"))
            .hardware.sim,
        (SimSettings{{3.3, 3.4, 3.35, 3.5}, -2, 30}));
    Protection protection{3.65, 0.1, 2.5, 0.2, 50, 0.3, 100, 0.4, 200, 0.0005, 0, 45, -10, 60};
    protection.enable_fets = true;
    EXPECT_EQ(pack_of(in_table("protection", R"(cell_overvoltage = 3.65
        cell_overvoltage_delay = 0.1
        cell_undervoltage = 2.5
        cell_undervoltage_delay = 0.2
        charge_overcurrent = 50
        charge_overcurrent_delay = 0.3
        discharge_overcurrent = 100
        discharge_overcurrent_delay = 0.4
        short_circuit_current = 200
        short_circuit_delay = "500 us"
        charge_min_temperature = 0
        charge_max_temperature = 45
        discharge_min_temperature = -10
        discharge_max_temperature = 60
        enable_fets = true)"))
                  .hardware.setup.protection,
              protection);
}

TEST(Load, ScalesTheDefaultStopDeltaToASmallStartDelta) {
    const PackConfig pack = pack_of(in_table("policy", "start_delta = '5 mV'"));
    EXPECT_EQ(pack.policy.stop_delta_v, 0.002);
    EXPECT_THAT(pack.policy_keys_in_file, ElementsAre("start_delta"));
}

TEST(Load, ReadsAFileHoweverItWasSaved) {
    std::string utf16 = "\xFF\xFE";
    for (const char letter : minimal_file) {
        utf16 += letter == '\n' ? std::string("\r\0\n\0", 4) : std::string{letter, '\0'};
    }
    for (const std::string& file :
         {utf16, "\xEF\xBB\xBF" + minimal_file, plus("# 25 \xB0 \"[[[[[[[[[ it's"),
          edited("lfp", "LFP"), edited("bq", " BQ"), edited("1 mOhm", "1mΩ"),
          edited("cells = 4", "\u00A0cells\u00A0= '4'"), edited("= 4", "= 4.0"),
          edited("\"lfp\"", "'''\nlfp'''"), edited("100", "'100000 mAh'")}) {
        EXPECT_EQ(pack_of(file), pack_of(minimal_file)) << file;
    }
}

TEST(Load, SortsPacksAndLetsThemShareOnlyTheSimulatorOrABus) {
    const Config config = parse_config(edited("pack.a", "pack.b") + plus("address = 9"), "f");
    EXPECT_THAT(config.packs, ElementsAre(testing::Field(&PackConfig::name, "a"),
                                          testing::Field(&PackConfig::name, "b")));
    const std::string pack = replaced(edited("pack.a", "pack.p{}"), "/dev/i2c-1", "sim");
    EXPECT_EQ(parse_config(repeated(pack, 32), "f").packs.size(), 32);
    EXPECT_THAT(problems_of(repeated(pack, 33)), HasSubstr("33 packs; keep to 32"));
}

struct BadFile {
    std::string file;
    int line;
    std::string words;
};

void expect_refused(const std::vector<BadFile>& cases) {
    for (const auto& [file, line, words] : cases) {
        EXPECT_THAT(problems_of(file),
                    AllOf(StartsWith(fmt::format("f:{}: ", line)), HasSubstr(words)));
    }
}

TEST(Load, RefusesUnknownAndRepeatedKeys) {
    expect_refused({
        {in_table("policy", "max_temprature = 40"), 9, "did you mean max_temperature?"},
        {in_table("policy", "StartDelta = 0.02"), 9, "did you mean start_delta?"},
        {in_table("policy", "colour = 1"), 9, "the keys here are mode, strategy"},
        {in_table("policy", "crc = true"), 9, "belongs directly under [pack.NAME]"},
        {plus("start_dleta = 1"), 8, "start_delta? It belongs under [pack.NAME.policy]"},
        {in_table("polcy", ""), 8, "unknown table \"polcy\"; did you mean policy?"},
        {plus("[policy]"), 8, "[pack.NAME.policy]"},
        {plus("thermistors = [{pin = 'ts1', betta = 1}]"), 8, "did you mean beta?"},
        {plus("cells = 4"), 8, "duplicate \"cells\""},
        {plus("'cells' = 4"), 8, "duplicate \"'cells'\""},
        {plus("[pack.a]\ncrc = true"), 8, "duplicate \"pack.a\""},
        {edited("cells = 4", ""), 1, "cells is missing"},
        {"", 1, "no named pack"},
        {edited("pack.a", "pack"), 1, "no named pack"},
        {edited("[pack.a]", "[[pack]]"), 1, "no named pack"},
        {edited("pack.a", "pack.my-pack"), 1, "did you mean my_pack?"},
    });
}

TEST(Load, RefusesBadValues) {
    expect_refused({
        {edited("= 4", "= 9"), 4, "takes 2 to 7 cells, not 9"},
        {edited("= 4", "= 4294967300"), 4, "takes 2 to 7 cells"},
        {edited("= 4", "= 4.5"), 4, "not a whole number"},
        {edited("bq76907", "bq7697"), 2, "did you mean \"bq76907\"?"},
        {edited("/dev/i2c-1", ""), 3, "empty"},
        {edited("/dev/i2c-1", "\\u001B[2J"), 3, "\\u001B[2J\" holds a control character"},
        {edited("100", "nan"), 6, "not a finite number"},
        {edited("\"1 mOhm\"", "1"), 7, "did you mean \"1 mOhm\"?"},
        {plus("poll_interval = 500"), 8, "did you mean \"500 ms\"?"},
        {plus("address = 0x90"), 8, "8-bit form, write 0x48"},
        {plus("address = 0x108"), 8, "0x08 to 0x77"},
        {plus("loop_slow = 4"), 8, "0 to 3"},
        {plus("inputs = [1, 7]"), 8, "2 listed for 4 cells"},
        {plus("inputs = [7, 5, 3, 1]"), 8, "out of order"},
        {plus("inputs = [1, 2, 3, 4]"), 8, "[1, 3, 5, 7]"},
        {plus("thermistors = ['TS2']"), 8, "not one of ts1"},
        {plus("thermistors = ['TS1', 'ts1']"), 8, "twice"},
        {plus("thermistors = [{pin = 'TS1', resistance = 10}]"), 8, "\"10 kOhm\""},
        {in_table("policy", "start_delta = 20"), 9, "did you mean \"20 mV\"?"},
        {in_table("policy", "start_delta = 0"), 9, "allowed range"},
        {in_table("policy", "start_voltage = 3400"), 9, "did you mean \"3.4 V\"?"},
        {in_table("policy", "start_voltage = 4.1"), 9, "2.5 V to 3.8 V"},
        {in_table("policy", "max_cells = 8"), 9, "1 to 7"},
        {in_table("policy", "min_gap = -1"), 9, "0 to 7"},
        {in_table("protection", "cell_overvoltage = 3650"), 9, "\"3.65 V\""},
        {in_table("protection", "\ncharge_overcurrent = 5000"), 10, "charge_overcurrent: "},
    });
}

TEST(Load, RefusesKeysThatContradictEachOther) {
    expect_refused({
        {in_table("policy", "stop_delta = 0.03"), 9, "at most start_delta (20 mV)"},
        {in_table("policy", "max_temperature = 0"), 9, "min_temperature (0 °C) must be below"},
        {in_table("circuit", "kind = 'nmos'"), 8, "bleed_resistance is missing"},
        {in_table("circuit", "bleed_resistance = 33"), 9, "internal circuit has none"},
        {replaced(in_table("circuit", "input_resistance = 1"), "lfp", "nmc"), 9, "51.2 mA"},
        {plus("configure = false\n[pack.a.protection]"), 9, "configure = false"},
        {in_table("protection", "cell_undervoltage = 3.6\ncell_overvoltage = 2.5"), 9, "swapped"},
        {in_table("protection", "charge_min_temperature = 45\ncharge_max_temperature = 0"), 9,
         "swapped"},
        {in_table("sim", ""), 8, "only for device = \"sim\""},
        {simulated("cell_voltages = [3.3]"), 9, "1 listed for 4 cells"},
        {plus(replaced(edited("pack.a", "pack.b"), "/dev/", "/dev//")), 10, "pack a already uses"},
    });
}

TEST(Load, ExplainsSlipsOfSyntax) {
    expect_refused({
        {in_table("policy", "start_delta = 20mV"), 9, "in double quotes: \"20mV\""},
        {in_table("policy", "max_temperature = 45 °C # hot"), 9, "in double quotes: \"45 °C\""},
        {in_table("policy", "start_voltage = 3,4"), 9, "decimal point"},
        {edited("\"lfp\"", "“lfp”"), 5, "curly quotes"},
        {edited("\"lfp\"", "\"lfp"), 5, "missing quote"},
        {plus("crc = True"), 8, "true in lower case"},
        {plus("; note"), 8, "starts with #"},
        {plus("inputs = [1,\n3\n[pack.a.policy]"), 8, "never closed"},
        {"```toml\n" + minimal_file, 1, "Markdown"},
    });
}

TEST(Load, LimitsSizeAndNesting) {
    expect_refused({
        {std::string(max_config_bytes + 1, '\n'), 1, "larger than the limit"},
        {plus(repeated("a.", 50'000)), 8, "longer than 4096"},
        {plus(repeated("a.", 1000) + "a = 1"), 8, "nested more than 8"},
        {plus("a = " + repeated("[\n", 50'000)), 16, "nested more than 8"},
        {plus("a = ['''x'''', \"\\\"#\", " + repeated("{{a = ", 100)), 8, "nested more than 8"},
        {plus(repeated("key{} = 1\n", 1000)), 8, "\nf:38: 970 more"},
    });
}

TEST(Load, ReportsEveryProblemInTheOrderOfTheFile) {
    EXPECT_EQ(problems_of(replaced(in_table("policy", "mode = 'of'\nmax_cell = 1"), "= 4", "= 9")),
              "f:4: cells: the bq76907 takes 2 to 7 cells, not 9; give the number in series\n"
              "f:9: mode: \"of\" is not one of auto, off; did you mean \"off\"?\n"
              "f:10: unknown key \"max_cell\"; did you mean max_cells?");
}

TEST(Load, IgnoresNoKeyThatItKnows) {
    const auto blames = [](std::string_view key) {
        return HasSubstr(fmt::format(" {}: this must be", key));
    };
    for (const std::string_view table : table_names()) {
        for (const std::string_view key : keys_of(table)) {
            const std::string date = fmt::format("{} = 2000-01-01", key);
            const std::string file =
                table == "pack"
                    ? "[pack.a]\n" + date
                    : plus(fmt::format(
                          fmt::runtime(table == "thermistors" ? "{} = [{{{}}}]" : "{} = {{{}}}"),
                          table, date));
            EXPECT_THAT(problems_of(file), blames(key));
        }
    }
}

TEST(Load, AnswersAMangledFileWithPrintableLinesOnly) {
    const std::string original =
        in_table("policy", "mode = 'off' # x\n[pack.a.circuit]\nkind = \"internal\"\n");
    constexpr std::string_view marks = "[]{}\"'\\#=.,\n\r\t\x1B\xB0\xFF 09-e_";
    std::mt19937 random(1);
    for (int round = 0; round < 3000; ++round) {
        std::string file = original;
        for (int edit = 0; edit <= round % 4; ++edit) {
            const std::size_t at = random() % file.size();
            const std::size_t removed = random() % 3;
            file.replace(at, removed, 1, marks[random() % marks.size()]);
        }
        std::string problems = problems_of(file);
        std::erase(problems, '\n');
        ASSERT_EQ(printable(problems), problems);
    }
}

TEST(Load, RefusesAFileThatIsNotThere) {
    const ScratchDirectory scratch;
    EXPECT_THROW(load_config(scratch.path / "absent"), ConfigError);
}

}  // namespace
}  // namespace cellkeeper
