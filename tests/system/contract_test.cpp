// What outside programs rely on, spelt out. Lines may be added here, but none changed or removed.

#include <sstream>

#include <fmt/core.h>

#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

/// A method has the signatures of its arguments and its result, of which "-" is the empty one.
constexpr auto published_members = R"(Pack.Chip s
Pack.Chemistry s
Pack.CellCount u
Pack.Capacity d
Pack.Simulated b
Pack.State s
Pack.Problem s
Pack.MeasuredAt t
Pack.CellVoltages ad
Pack.Voltage d
Pack.Current d
Pack.Temperatures ad
Pack.DieTemperature d
Pack.FetTemperature d
Pack.ShuntTemperature d
Pack.Alarms as
Pack.ChargeFet s
Pack.DischargeFet s
Pack.BusErrors t
Pack.CrcErrors t
Balancer.Balance auu -
Balancer.Stop - -
Balancer.ActiveCells au
Balancer.ActiveMasks au
Balancer.Inhibitors as
Balancer.Reasons as
Balancer.BledCharge ad
Balancer.RemainingTime ad
Balancer.RequestedCells au
Policy.Update a{sv} -
Policy.Reset - -
Policy.Mode s writable
Policy.Strategy s writable
Policy.StartVoltage d writable
Policy.StartDelta d writable
Policy.StopDelta d writable
Policy.MinCellVoltage d writable
Policy.MaxCells u writable
Policy.MinGap u writable
Policy.MinTemperature d writable
Policy.MaxTemperature d writable
Policy.MaxDieTemperature d writable
Policy.MaxCurrent d writable
Policy.WhenCharging b writable
Policy.WhenResting b writable
Policy.WhenDischarging b writable
Policy.RestMinCharge d writable
Policy.WhenStored b writable
Policy.BleedTime d writable
Policy.SettleTime d writable
Policy.BlockCharge b writable
Policy.BlockDischarge b writable
Protection.Known b
Protection.Trips a{sd}
Protection.Warnings as
Gauge.StateOfCharge d
Gauge.StateOfChargeUncertainty d
Gauge.CellStateOfCharge ad
Gauge.CellStateOfChargeUncertainty ad
Gauge.CellCapacity ad
Gauge.CellSelfDischarge ad
Gauge.CellExcess ad
Gauge.CurrentOffset d
Gauge.EnergyIn d
Gauge.EnergyOut d
Gauge.LowCells au
Gauge.LeakingCells au
Gauge.CellResistance ad
Gauge.StateOfHealth d
Gauge.EquivalentCycles d
Gauge.HighResistanceCells au
Gauge.RisingResistanceCells au
Gauge.IneffectiveBleeders au
Gauge.MarkReplaced au -
Gauge.SetStateOfCharge d -
Gauge.Firmware s
Gauge.Security s
Gauge.Flags as
Gauge.Parameters a{su}
Limits.Configured b
Limits.ChargeVoltage d
Limits.DischargeVoltage d
Limits.ChargeCurrent d
Limits.DischargeCurrent d
Limits.Stage s
Limits.ChargeReason s
Limits.DischargeReason s
Limits.Held b
Limits.ValidFor d
Limits.ChargeValidFor d
Limits.DischargeValidFor d
Limits.Cuts as
Limits.ChargeWanted b
Limits.FullChargeWanted b
Limits.Bank s
Policy.OutOfService b writable
Pack.ChipCells au
Pack.MeasuresCurrent b
Pack.HasFets b
Controls.Settings a(sddas)
Controls.CanBalance b
Overview.Notices a(ssssstauauau)
Overview.Log a(sssssttu)
Overview.EnergyInToday d
Overview.EnergyOutToday d
Overview.TimeToEmpty d
Overview.TimeToFull d
)";

/// For a chip, its cells and a strategy.
constexpr auto published_keys = R"([pack.garage]
chip = "{}"
device = "sim"
cells = {}
chemistry = "lfp"
capacity = 100
shunt = "1 mOhm"

[pack.garage.circuit]
kind = "internal"
input_resistance = 20

[pack.garage.policy]
mode = "auto"
strategy = "{}"
start_voltage = 3.40
start_delta = "20 mV"
stop_delta = "8 mV"
min_cell_voltage = 3.20
max_cells = 2
min_gap = 1
min_temperature = 0
max_temperature = 45
max_die_temperature = 70
max_current = 10
when_charging = true
when_resting = true
)";

struct KindOfPart {
    const char* chip;
    unsigned cells;
    unsigned chips;
    const char* strategy;
};

class Contract : public SystemTest, public testing::WithParamInterface<KindOfPart> {
protected:
    /// In the form of `published_members`.
    [[nodiscard]] std::vector<std::string> live_members() const {
        const std::string prefix = "org.cellkeeper.Bms1.";
        const Outcome table = run(
            bus.busctl({"introspect", "org.cellkeeper.Bms1", "/org/cellkeeper/Bms1/pack/garage"}));
        std::vector<std::string> members;
        std::string interface;
        for (const std::string& line : lines_of(table.out)) {
            std::string name;
            std::string kind;
            std::string signature;
            std::string result;
            std::istringstream(line) >> name >> kind >> signature >> result;
            if (kind == "interface") {
                interface = name.starts_with(prefix) ? name.substr(prefix.size()) : name;
            } else if (kind == "method") {
                members.push_back(fmt::format("{}{} {} {}", interface, name, signature, result));
            } else if (kind == "property") {
                members.push_back(fmt::format("{}{} {}{}", interface, name, signature,
                                              line.ends_with(" writable") ? " writable" : ""));
            }
        }
        return members;
    }
};

TEST_P(Contract, TheKeysLoadAndTheMembersAreServed) {
    const auto& [chip, cells, chips, strategy] = GetParam();
    write_config(fmt::format(published_keys, chip, cells, strategy));
    start_daemon();
    ASSERT_TRUE(shows("Pack.State", R"(s "online")"));

    EXPECT_THAT(live_members(), testing::IsSupersetOf(lines_of(published_members)));
    EXPECT_EQ(get("Pack.CellCount"), fmt::format("u {}", cells));
    EXPECT_THAT(get("Balancer.ActiveMasks"), testing::StartsWith(fmt::format("au {} ", chips)));
    for (const auto* list :
         {"Pack.CellVoltages", "Balancer.BledCharge", "Balancer.RemainingTime",
          "Gauge.CellStateOfCharge", "Gauge.CellCapacity", "Gauge.CellSelfDischarge"}) {
        EXPECT_THAT(get(list), testing::StartsWith(fmt::format("ad {} ", cells))) << list;
    }
}

INSTANTIATE_TEST_SUITE_P(Kinds, Contract,
                         testing::Values(KindOfPart{"bq76907", 4, 1, "voltage"},
                                         KindOfPart{"BQ79616", 192, 12, "voltage"},
                                         KindOfPart{"bq40z50", 4, 1, "chip"}),
                         [](const auto& kind) { return std::string(kind.param.chip); });

}  // namespace
}  // namespace cellkeeper::test
