// Expected bytes are those that real batteries have been seen to send.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "bridge/can/reporter.hpp"

namespace cellkeeper::bridge::can {
namespace {

using testing::Contains;
using testing::IsSupersetOf;
using testing::Not;
using testing::StartsWith;

std::vector<std::string> dump(const Report& report, Protocol protocol = Protocol::pylontech) {
    std::vector<std::string> lines;
    for (const Frame& frame : frames_of(report, protocol)) {
        lines.push_back(fmt::format("{:03X} {:02X}", frame.id, fmt::join(frame.data, " ")));
    }
    return lines;
}

Report with_limits(double charge_v, double charge_a, double discharge_a, double discharge_v,
                   const Readings& readings) {
    return {.charge_voltage_v = charge_v,
            .discharge_voltage_v = discharge_v,
            .charge_current_a = charge_a,
            .discharge_current_a = discharge_a,
            .may_charge = true,
            .may_discharge = true,
            .modules = {.online = 10},
            .readings = readings};
}

TEST(CanFrames, AreAPylontechsByteForByte) {
    EXPECT_THAT(dump(with_limits(53.2, 370, 370, 46, {26, 100, 48.66, 0, 33})),
                testing::UnorderedElementsAre("351 14 02 74 0E 74 0E CC 01", "355 1A 00 64 00",
                                              "356 02 13 00 00 4A 01", "359 00 00 00 00 0A 50 4E",
                                              "35C C0 00", "35E 50 59 4C 4F 4E 20 20 20"));
    EXPECT_THAT(dump(with_limits(53.2, 120, 160, 45, {50, 100, 49.96, -1.5, 5.5})),
                IsSupersetOf({"351 14 02 B0 04 40 06 C2 01", "356 84 13 F1 FF 37 00"}));
}

TEST(CanFrames, AreABydsAndASeplossByteForByte) {
    const Readings byd{50, 100, 53.1, -0.7, 14, 0, 211'200, 183'500, {3.306}, {3.329}, {14}, {17}};
    EXPECT_THAT(dump(with_limits(58.4, 128, 128, 43, byd), Protocol::sma),
                IsSupersetOf({"351 48 02 00 05 00 05 AE 01", "356 BE 14 F9 FF 8C 00 00 00",
                              "373 EA 0C 01 0D 1F 01 22 01", "378 40 08 00 00 2B 07 00 00"}));
    Report seplos = with_limits(57.9, 100, 195, 46.4, {60.2, 100, 52.17, -30.5, 23.5, 26});
    seplos.capacity_ah = 304;
    EXPECT_THAT(dump(seplos, Protocol::sma),
                IsSupersetOf({"351 43 02 E8 03 9E 07 D0 01", "355 3C 00 64 00 84 17 00 00",
                              "356 61 14 CF FE EB 00 1A 00", "35A AA AA AA 02 AA AA AA 02",
                              "379 30 01 00 00 00 00 00 00"}));
}

TEST(CanFrames, RoundLimitsToTheSafeSideAndNeverWrap) {
    EXPECT_THAT(dump(with_limits(53.29, 0.19, 9000, 45.91, {})),
                Contains("351 14 02 01 00 FF 7F CC 01"));
}

class CanReports : public testing::Test {
protected:
    std::vector<std::string> sent(Protocol protocol = Protocol::pylontech) {
        const auto report = reporter.report(packs, banks);
        return report ? dump(*report, protocol) : std::vector{report.error()};
    }

    Packs packs{{"a",
                 {.name = "a",
                  .state = "online",
                  .voltage_v = 53,
                  .current_a = 0,
                  .temperatures_c = {20},
                  .charge_pct = 50,
                  .limits = Limits{56, 46.4, 10, 20, "charging"}}}};
    Packs banks;
    Pack& pack = packs.at("a");
    Reporter reporter{"", 0};
};

TEST_F(CanReports, AreSilentUntilThereAreTrueValuesAndNeverAgain) {
    pack.state = "starting";
    EXPECT_THAT(sent(), testing::ElementsAre("a has no readings yet"));
    pack.state = "online";
    EXPECT_THAT(sent(), Contains("351 30 02 64 00 C8 00 D0 01"));
    packs.clear();
    EXPECT_THAT(sent(), IsSupersetOf({"351 30 02 00 00 00 00 D0 01", "35C 00 00",
                                      "359 00 08 00 00 00 50 4E"}));
}

TEST_F(CanReports, SendNoUnknownChargeAndAFullOneOnlyAfterTheCharge) {
    pack.charge_pct = unknown;
    EXPECT_THAT(sent(), Not(Contains(StartsWith("355"))));
    pack.charge_pct = 99.9;
    EXPECT_THAT(sent(Protocol::sma), Contains("355 63 00 64 00 AC 26 00 00"));
    pack.limits->stage = "floating";
    EXPECT_THAT(sent(), Contains("355 64 00 64 00"));
}

TEST_F(CanReports, DoNotChangeWhileTheLimitsAreHeld) {
    const auto before = sent();
    pack = {.name = "a", .state = "offline", .alarms = {"communication"}, .limits = pack.limits};
    pack.limits->is_held = true;
    EXPECT_EQ(sent(), before);
}

TEST_F(CanReports, CarryAlarmsWarningsAndRequests) {
    pack.alarms = {"cell-overvoltage", "cell-low"};
    pack.limits->cuts = {"charge-cold"};
    pack.limits->wants_charge = pack.limits->wants_full_charge = true;
    EXPECT_THAT(sent(), IsSupersetOf({"359 00 00 12 00 01 50 4E", "35C F8 00"}))
        << "a trip is a warning while its current may flow, as in a bank";
    pack.limits->charge_current_a = 0;
    EXPECT_THAT(sent(), IsSupersetOf({"359 02 00 10 00 01 50 4E", "35C 48 00"}));
    EXPECT_THAT(sent(Protocol::sma), Contains("35A A5 AA AA 02 A9 9A AA 01"));

    reporter = {"a", 0.1};
    EXPECT_THAT(sent(), Contains("351 30 02 01 00 C8 00 D0 01"));
}

TEST_F(CanReports, SpeakForNoPackOfABankAndGuessAmongNone) {
    packs["b"] = pack;
    packs["b"].name = "b";
    EXPECT_THAT(sent(), Contains(StartsWith("several batteries")));
    banks["house"] = {.name = "house",
                      .state = "online",
                      .limits = Limits{55, 46.4, 1, 1},
                      .bank = Bank{.packs = {"a", "b"}}};
    EXPECT_THAT(sent(), Contains("351 26 02 0A 00 0A 00 D0 01"));
    reporter = {"a", 0};
    EXPECT_THAT(sent(), Contains(StartsWith("pack a is in bank house")));
}

}  // namespace
}  // namespace cellkeeper::bridge::can
