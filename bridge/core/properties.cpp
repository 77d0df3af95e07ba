#include "bridge/core/properties.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "bridge/core/rows.hpp"
#include "bridge/core/values.hpp"
#include "text/text.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr std::string_view interface_prefix = "org.cellkeeper.Bms1.";

/// A property, and the member that keeps it.
template <typename Owner>
struct Field {
    std::string_view property;
    std::variant<bool Owner::*, double Owner::*, std::size_t Owner::*, std::string Owner::*,
                 std::optional<bool> Owner::*, std::vector<double> Owner::*,
                 std::vector<std::size_t> Owner::*, std::vector<std::string> Owner::*,
                 std::map<std::string, double> Owner::*, std::vector<Notice> Owner::*,
                 SharedList<Event> Owner::*, SharedList<Control> Owner::*>
        member;
};

constexpr auto pack_fields = std::to_array<Field<Pack>>({
    {"CellVoltages", &Pack::cell_voltages_v},
    {"Voltage", &Pack::voltage_v},
    {"Current", &Pack::current_a},
    {"Temperatures", &Pack::temperatures_c},
    {"DieTemperature", &Pack::die_temperature_c},
    {"State", &Pack::state},
    {"Problem", &Pack::problem},
    {"Alarms", &Pack::alarms},
    {"ChargeFet", &Pack::charge_fet_on},
    {"DischargeFet", &Pack::discharge_fet_on},
    {"BusErrors", &Pack::bus_errors},
    {"CrcErrors", &Pack::crc_errors},
    {"Chip", &Pack::chip},
    {"Chemistry", &Pack::chemistry},
    {"CellCount", &Pack::cell_count},
    {"Capacity", &Pack::capacity_ah},
    {"Simulated", &Pack::simulated},
    {"ChipCells", &Pack::chip_cells},
    {"MeasuresCurrent", &Pack::measures_current},
    {"HasFets", &Pack::has_fets},
});

constexpr auto balancer_fields = std::to_array<Field<Pack>>({
    {"ActiveCells", &Pack::active_cells},
    {"RequestedCells", &Pack::requested_cells},
    {"Inhibitors", &Pack::inhibitors},
    {"Reasons", &Pack::reasons},
    {"BledCharge", &Pack::bled_ah},
    {"RemainingTime", &Pack::remaining_s},
});

constexpr auto estimate_fields = std::to_array<Field<Pack>>({
    {"StateOfCharge", &Pack::charge_pct},
    {"StateOfChargeUncertainty", &Pack::charge_uncertainty_pct},
    {"CellStateOfCharge", &Pack::cell_charges_pct},
    {"CellCapacity", &Pack::cell_capacities_ah},
    {"CellSelfDischarge", &Pack::cell_self_discharges_pct},
    {"EnergyIn", &Pack::energy_in_wh},
    {"EnergyOut", &Pack::energy_out_wh},
    {"LowCells", &Pack::low_cells},
    {"LeakingCells", &Pack::leaking_cells},
    {"CellResistance", &Pack::cell_resistances_ohm},
    {"StateOfHealth", &Pack::health_pct},
    {"EquivalentCycles", &Pack::equivalent_cycles},
    {"HighResistanceCells", &Pack::high_resistance_cells},
    {"RisingResistanceCells", &Pack::rising_resistance_cells},
    {"IneffectiveBleeders", &Pack::ineffective_bleeders},
});

constexpr auto protection_fields = std::to_array<Field<Pack>>({
    {"Known", &Pack::trips_are_known},
    {"Trips", &Pack::trips},
    {"Warnings", &Pack::trip_warnings},
});

constexpr auto controls_fields = std::to_array<Field<Pack>>({
    {"Settings", &Pack::controls},
    {"CanBalance", &Pack::can_balance},
});

constexpr auto overview_fields = std::to_array<Field<Pack>>({
    {"Notices", &Pack::notices},
    {"Log", &Pack::log},
    {"EnergyInToday", &Pack::energy_in_today_wh},
    {"EnergyOutToday", &Pack::energy_out_today_wh},
    {"TimeToEmpty", &Pack::time_to_empty_s},
    {"TimeToFull", &Pack::time_to_full_s},
});

/// The interfaces whose properties go straight into a Pack.
constexpr auto plain_interfaces =
    std::to_array<std::pair<std::string_view, std::span<const Field<Pack>>>>({
        {"Pack", pack_fields},
        {"Balancer", balancer_fields},
        {"Gauge", estimate_fields},
        {"Protection", protection_fields},
        {"Controls", controls_fields},
        {"Overview", overview_fields},
    });

constexpr auto limits_fields = std::to_array<Field<Limits>>({
    {"ChargeVoltage", &Limits::charge_voltage_v},
    {"DischargeVoltage", &Limits::discharge_voltage_v},
    {"ChargeCurrent", &Limits::charge_current_a},
    {"DischargeCurrent", &Limits::discharge_current_a},
    {"Stage", &Limits::stage},
    {"ChargeReason", &Limits::charge_reason},
    {"DischargeReason", &Limits::discharge_reason},
    {"Cuts", &Limits::cuts},
    {"Held", &Limits::is_held},
    {"ChargeValidFor", &Limits::charge_valid_for_s},
    {"DischargeValidFor", &Limits::discharge_valid_for_s},
    {"ChargeWanted", &Limits::wants_charge},
    {"FullChargeWanted", &Limits::wants_full_charge},
    {"Bank", &Limits::bank},
});

/// A bank's other properties are named like a pack's.
constexpr auto bank_fields = std::to_array<Field<Bank>>({
    {"Packs", &Bank::packs},
    {"PacksOffline", &Bank::offline},
    {"PacksOutOfService", &Bank::out_of_service},
    {"PacksBlockingCharge", &Bank::blocking_charge},
    {"PacksBlockingDischarge", &Bank::blocking_discharge},
    {"CellCount", &Bank::cells_per_pack},
    {"Balancing", &Bank::is_balancing},
});

/// What follows the extreme's own name, as in "LowestCellVoltage".
constexpr auto extreme_fields = std::to_array<Field<Extreme>>({
    {"Voltage", &Extreme::value},
    {"Temperature", &Extreme::value},
    {"", &Extreme::number},
    {"Sensor", &Extreme::number},
    {"Pack", &Extreme::pack},
});

template <typename Owner>
bool read_field(sd_bus_message* message, std::span<const Field<Owner>> fields,
                std::string_view property, Owner& owner) {
    const auto field = std::ranges::find(fields, property, &Field<Owner>::property);
    return field != fields.end() &&
           std::visit([&](auto member) { return read_into(message, owner.*member); },
                      field->member);
}

bool read_epoch_time(sd_bus_message* message, double& time_s) {
    double time_us = 0;
    const bool is_read = read_into(message, time_us);
    time_s = time_us > 0 ? time_us / 1e6 : unknown;
    return is_read;
}

bool read_setting(sd_bus_message* message, std::string_view property, Pack& pack) {
    Setting setting;
    const bool is_read = read_into(message, setting.emplace<bool>()) ||
                         read_into(message, setting.emplace<double>()) ||
                         read_into(message, setting.emplace<std::string>());
    if (is_read) {
        pack.policy[snake_case(property)] = std::move(setting);
    }
    return is_read;
}

bool read_bank_value(sd_bus_message* message, std::string_view property, Pack& pack) {
    Bank& bank = *pack.bank;
    for (const auto& [name, extreme] :
         {std::pair<std::string_view, Extreme*>{"LowestCell", &bank.lowest_cell},
          {"HighestCell", &bank.highest_cell},
          {"Coldest", &bank.coldest},
          {"Warmest", &bank.warmest}}) {
        if (property.starts_with(name)) {
            return read_field<Extreme>(message, extreme_fields, property.substr(name.size()),
                                       *extreme);
        }
    }
    return read_field<Bank>(message, bank_fields, property, bank) ||
           read_field<Pack>(message, pack_fields, property, pack) ||
           read_field<Pack>(message, estimate_fields, property, pack);
}

Bank identity_of(const Bank& bank) {
    return {.packs = bank.packs,
            .out_of_service = bank.out_of_service,
            .cells_per_pack = bank.cells_per_pack};
}

/// What does not go stale: what the pack is, its log, and when it was last measured.
Pack identity_of(const Pack& pack) {
    return {.name = pack.name,
            .chip = pack.chip,
            .chemistry = pack.chemistry,
            .cell_count = pack.cell_count,
            .capacity_ah = pack.capacity_ah,
            .simulated = pack.simulated,
            .measured_at_s = pack.measured_at_s,
            .bank = pack.bank ? std::optional(identity_of(*pack.bank)) : std::nullopt,
            .chip_cells = pack.chip_cells,
            .measures_current = pack.measures_current,
            .has_fets = pack.has_fets,
            .can_balance = pack.can_balance,
            .controls = pack.controls,
            .log = pack.log};
}

Pack without_readings(const Pack& pack) {
    Pack rest = identity_of(pack);
    rest.state = pack.state;
    rest.problem = pack.problem;
    rest.alarms = pack.alarms;
    rest.bus_errors = pack.bus_errors;
    rest.crc_errors = pack.crc_errors;
    rest.requested_cells = pack.requested_cells;
    rest.inhibitors = pack.inhibitors;
    rest.bled_ah = pack.bled_ah;
    rest.policy = pack.policy;
    rest.bank = pack.bank;
    rest.notices = pack.notices;
    return rest;
}

Limits without_currents(Limits limits) {
    limits.charge_current_a = limits.discharge_current_a = 0;
    limits.is_held = false;
    return limits;
}

}  // namespace

void Properties::read_interfaces(sd_bus_message* message) {
    read_container(message, 'a', "{sa{sv}}", [&] {
        read_container(message, 'e', "sa{sv}", [&] { read_interface(message); });
    });
}

std::string_view Properties::read_interface(sd_bus_message* message) {
    const std::string_view interface = read_text(message);
    if (!interface.starts_with(interface_prefix)) {
        checked(::sd_bus_message_skip(message, "a{sv}"), reading_message);
        return interface;
    }
    read_container(message, 'a', "{sv}", [&] {
        read_container(message, 'e', "sv", [&] {
            const std::string_view property = read_text(message);
            read_container(message, 'v', nullptr, [&] {
                if (!read_value(message, interface.substr(interface_prefix.size()), property)) {
                    checked(::sd_bus_message_skip(message, nullptr), reading_message);
                }
            });
        });
    });
    return interface;
}

bool Properties::read_value(sd_bus_message* message, std::string_view interface,
                            std::string_view property) {
    if (property == "MeasuredAt") {
        return read_epoch_time(message, pack_.measured_at_s);
    }
    for (const auto& [name, fields] : plain_interfaces) {
        if (interface == name) {
            return read_field<Pack>(message, fields, property, pack_);
        }
    }
    if (interface == "Bank") {
        return is_bank() && read_bank_value(message, property, pack_);
    }
    if (interface == "Limits") {
        return property == "Configured"
                   ? read_into(message, has_limits_)
                   : read_field<Limits>(message, limits_fields, property, limits_);
    }
    return interface == "Policy" && read_setting(message, property, pack_);
}

void Properties::copy_to(Pack& shown) const {
    // Each interface has its own signal, so the others may be out of step with the state.
    if (pack_.is_online()) {
        shown = pack_;
    } else {
        shown = without_readings(pack_);
    }
    if (has_limits_) {
        shown.limits = pack_.is_online() || limits_.is_held ? limits_ : without_currents(limits_);
    }
}

Pack unavailable(const Pack& pack) {
    Pack rest = identity_of(pack);
    rest.problem =
        std::string("cellkeeperd does not answer for this ") + (pack.bank ? "bank" : "pack");
    rest.limits = pack.limits.transform(without_currents);
    return rest;
}

}  // namespace cellkeeper::bridge
