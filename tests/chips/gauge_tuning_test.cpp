// The rules for a gauge's flash and its seal.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "chips/gauge_rig.hpp"

namespace cellkeeper::test::gauges {
namespace {

using gauge::TuningRefused;
using sim::gauge::Security;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

struct Placement {
    std::string key;
    std::uint32_t value;
    unsigned address;
    std::string bytes;
};

/// Each value lands on these bytes, and no other byte of the flash changes.
void expect_placements(const Firmware& firmware, const std::vector<Placement>& placements) {
    SCOPED_TRACE(firmware.name);
    GaugeRig rig(firmware);
    const GaugeRig expected(firmware);
    gauge::TuningRequest request;
    for (const auto& [key, value, address, bytes] : placements) {
        request.assignments.push_back({key, static_cast<double>(value)});
        expected.gauge().poke(address, from_hex(bytes));
    }
    rig.tune(request);
    EXPECT_EQ(rig.gauge().peek(0x4000, 0x2000), expected.gauge().peek(0x4000, 0x2000));
    EXPECT_EQ(rig.gauge().flash_writes(), placements.size());
    EXPECT_EQ(rig.gauge().security(), Security::sealed);

    rig.tune(request);
    EXPECT_EQ(rig.gauge().flash_writes(), placements.size()) << "it wrote what did not differ";
}

void expect_refusal(GaugeRig& rig, const gauge::TuningRequest& request, const std::string& text) {
    EXPECT_THAT([&] { return rig.tune(request); }, ThrowsMessage<TuningRefused>(HasSubstr(text)));
    EXPECT_EQ(rig.gauge().flash_writes(), 0);
    EXPECT_EQ(rig.gauge().security(), Security::sealed);
}

const gauge::TuningRequest new_delta{.assignments = {{"start_delta_mv", 9}}};

TEST(GaugeTuning, PutsEachParameterInItsPlace) {
    expect_placements(firmware::r1, {{"at_rest", 1, 0x4971, "07"},
                                     {"bal_time_cell_1", 389, 0x4972, "85 01"},
                                     {"bal_time_other_cells", 519, 0x4974, "07 02"},
                                     {"start_delta_mv", 9, 0x4976, "09"},
                                     {"rest_interval", 100'000, 0x4977, "A0 86 01 00"},
                                     {"rest_min_charge", 70, 0x497B, "46"}});
    expect_placements(firmware::r2, {{"in_sleep", 1, 0x4908, "21"},
                                     {"bal_time_cell_1", 389, 0x4909, "85 01"},
                                     {"bal_time_other_cells", 519, 0x490B, "07 02"},
                                     {"start_delta_mv", 9, 0x490D, "09"},
                                     {"rest_interval", 4'294'967'295, 0x490E, "FF FF FF FF"},
                                     {"rest_min_charge", 70, 0x4912, "46"},
                                     {"sleep_start_charge", 90, 0x4913, "5A"},
                                     {"sleep_end_charge", 50, 0x4914, "32"},
                                     {"sleep_start_time_h", 65'520, 0x4915, "F0 FF"}});
    expect_placements(firmware::bq4050, {{"enabled", 0, 0x460F, "00"},
                                         {"start_voltage_mv", 4000, 0x4610, "A0 0F"},
                                         {"window_mv", 50, 0x4612, "32 00"},
                                         {"start_delta_mv", 9, 0x4614, "09"},
                                         {"interval", 30, 0x4615, "1E"}});
    expect_placements(firmware::bq28z610, {{"configuration", 0, 0x470A, "00"},
                                           {"bal_time_cell_1", 389, 0x470B, "85 01"},
                                           {"bal_time_other_cells", 519, 0x470D, "07 02"},
                                           {"start_delta_mv", 9, 0x470F, "09"},
                                           {"rest_interval", 100'000, 0x4710, "A0 86 01 00"},
                                           {"rest_min_charge", 70, 0x4714, "46"}});
}

TEST(GaugeTuning, UnsealsOnlyWhenAsked) {
    GaugeRig rig(firmware::r2);
    EXPECT_THAT(rig.tune({}).parameters, IsEmpty());
    EXPECT_THAT(rig.bus.logged("W 00"), IsEmpty());

    std::vector<std::uint32_t> values;
    for (const auto& each : rig.tune({.unseal = true}).parameters) {
        values.push_back(each.now);
    }
    EXPECT_THAT(values,
                ElementsAre(1, 1, 0, 0, 0, 367, 514, 3, 18'000, 80, 95, 60, 100, 0x0E, 3500));
    EXPECT_EQ(rig.gauge().security(), Security::sealed);
}

TEST(GaugeTuning, NeverSealsAGaugeThatWasFoundOpen) {
    for (const Firmware& each : {firmware::r2, firmware::bq28z610}) {
        for (const Security found : {Security::full_access, Security::unsealed}) {
            GaugeRig rig(each, {.security = found});
            rig.tune(new_delta);
            EXPECT_EQ(rig.gauge().flash_writes(), 1);
            rig.chip().reset();
            EXPECT_EQ(rig.gauge().security(), found);
        }
    }
}

TEST(GaugeTuning, TriesOneKeyOnce) {
    GaugeRig rig(firmware::r2, {.unseal_key = sim::gauge::Key{0x1234, 0xABCD}});
    EXPECT_THAT([&] { return rig.tune(new_delta); },
                ThrowsMessage<DeviceError>(HasSubstr("not its key")));
    EXPECT_EQ(rig.bus.logged("W 00").size(), 2);
    rig.excuse_violations();

    rig.clock.sleep_for(5s);
    rig.tune({.assignments = new_delta.assignments, .key = {0x1234, 0xABCD}});
    EXPECT_THAT(rig.gauge().peek(0x490D, 1), ElementsAre(9));
    EXPECT_EQ(rig.gauge().security(), Security::sealed);
}

TEST(GaugeTuning, RefusesWithoutUnsealingWhatItCan) {
    GaugeRig later(firmware::later);
    expect_refusal(later, new_delta, "is not known");
    GaugeRig plain(firmware::r2, {}, "crc = false");
    expect_refusal(plain, new_delta, "without PEC");

    GaugeRig rig(firmware::r1);
    expect_refusal(rig, {.assignments = {{"start_delta_mv", 5}, {"in_sleep", 1}}}, "no parameter");
    expect_refusal(rig, {.assignments = {{"update_status", 6}}}, "no parameter");
    expect_refusal(rig, {.assignments = {{"start_delta_mv", 256}}}, "0 mV to 255 mV");
    expect_refusal(rig, {.assignments = {{"start_delta_mv", -1}}}, "0 mV to 255 mV");
    expect_refusal(rig, {.assignments = {{"rest_interval", 4'294'967'296}}}, "allowed range");
    expect_refusal(rig, {.assignments = {{"start_delta_mv", 1, true}}}, "takes a number");
    for (const GaugeRig* each : {&later, &plain, &rig}) {
        EXPECT_THAT(each->bus.logged("W 00"), IsEmpty());
    }
}

TEST(GaugeTuning, RefusesValuesThatDoNotGoTogether) {
    GaugeRig r1(firmware::r1);
    expect_refusal(r1, {.assignments = {{"external", 0}}}, "needs bits 0x02");
    expect_refusal(r1, {.assignments = {{"configuration", 0x23}}}, "only bits 0x1F");
    GaugeRig r2(firmware::r2);
    expect_refusal(r2, {.assignments = {{"sleep_end_charge", 96}}}, "at most sleep_start_charge");
    expect_refusal(r2, {.assignments = {{"at_rest", 1}, {"configuration", 1}}}, "two different");
}

TEST(GaugeTuning, RefusesAFlashThatDoesNotFitTheMapOrAPackThatIsLow) {
    GaugeRig rig(firmware::r2);
    rig.gauge().poke(0x4894, from_hex("80 3E"));
    expect_refusal(rig, new_delta, "more than 16000 mV");
    rig.gauge().poke(0x4912, {200});
    expect_refusal(rig, new_delta, "rest_min_charge reads as 200 %");
    rig.gauge().poke(0x4908, std::vector<std::uint8_t>(15));
    expect_refusal(rig, new_delta, "reads as 0");
}

TEST(GaugeTuning, ReportsAWriteThatDidNotTakeS8) {
    GaugeRig rig(firmware::r2);
    rig.bus.before = [](const std::string& sent) { return !sent.starts_with("W 44 03 0D 49"); };
    EXPECT_THAT([&] { return rig.tune({.assignments = {{"start_delta_mv", 9}, {"at_rest", 1}}}); },
                ThrowsMessage<DeviceError>(AllOf(HasSubstr("reads back as 3 mV, not 9 mV"),
                                                 HasSubstr("written before it: configuration"))));
    EXPECT_EQ(rig.gauge().security(), Security::sealed);
}

TEST(GaugeTuning, MendsTheByteThatAFlippedCountSpoils) {
    GaugeRig rig(firmware::r2);
    rig.bus.before = [&](const std::string& sent) {
        const bool is_the_write = sent.starts_with("W 44 04 0B 49");
        if (is_the_write) {
            rig.write_as_stranger({"44 05" + sent.substr(7)});
            EXPECT_NE(to_hex(rig.gauge().peek(0x490D, 1)), "03");
        }
        return !is_the_write;
    };
    rig.tune({.assignments = {{"bal_time_other_cells", 519}}});
    EXPECT_EQ(to_hex(rig.gauge().peek(0x490B, 3)), "07 02 03");
    EXPECT_EQ(rig.gauge().flash_writes(), 2U);
}

TEST(GaugeTuning, DoesNotTakeItsOwnWriteForTheReadBackS8) {
    GaugeRig rig(firmware::bq28z610);
    bool write_lingers = false;
    rig.bus.before = [&](const std::string& sent) {
        write_lingers = write_lingers || sent.starts_with("W 60");
        return !sent.starts_with("W 60");
    };
    rig.bus.alter_reply = [&](std::uint8_t, std::span<std::uint8_t> window) {
        if (std::exchange(write_lingers, false)) {
            std::ranges::copy(from_hex("0F 47 09"), window.begin());
            std::ranges::copy(from_hex("A0 05"), window.end() - 2);
        }
    };
    EXPECT_THAT([&] { return rig.tune(new_delta); },
                ThrowsMessage<DeviceError>(HasSubstr("not 9 mV")));
    rig.excuse_violations();  // half a write
}

TEST(GaugeTuning, SealsAgainWhereverTheBusDropsOut) {
    for (const Firmware& each : {firmware::r2, firmware::bq28z610}) {
        for (const Duration outage : {Duration(1ms), Duration(2s)}) {
            bool reached = true;
            for (unsigned failing = 1; reached; ++failing) {
                GaugeRig rig(each);
                unsigned transfers = 0;
                Instant back_at;
                rig.bus.before = [&](const std::string&) {
                    back_at = ++transfers == failing ? rig.clock.now() + outage : back_at;
                    if (rig.clock.now() < back_at) {
                        throw DeviceError(DeviceFault::bus_failure, "stalled");
                    }
                    return true;
                };
                try {
                    rig.tune(new_delta);
                    EXPECT_THAT(rig.gauge().peek(each.configuration_at + 5, 1), ElementsAre(9));
                } catch (const DeviceError& error) {
                    EXPECT_THAT(error.what(), HasSubstr("stalled"));
                }
                EXPECT_EQ(rig.gauge().security(), Security::sealed) << each << ' ' << failing;
                EXPECT_LE(rig.gauge().flash_writes(), 1);
                rig.excuse_violations();  // half a key, or half a write
                reached = transfers >= failing;
            }
        }
    }
}

TEST(GaugeTuning, SaysSoIfItCannotSealAgain) {
    GaugeRig rig(firmware::r2);
    rig.bus.before = [](const std::string& sent) { return sent != "W 44 02 30 00 95"; };
    EXPECT_THAT([&] { return rig.tune(new_delta); },
                ThrowsMessage<DeviceError>(HasSubstr("could not be sealed again")));
}

}  // namespace
}  // namespace cellkeeper::test::gauges
