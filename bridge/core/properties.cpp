#include "bridge/core/properties.hpp"

#include <string_view>

#include "bridge/core/bus.hpp"
#include "config/text.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr std::string_view interface_prefix = "org.cellkeeper.Bms1.";
constexpr auto reading = "read the daemon's message";

template <typename Type>
Type read_basic(sd_bus_message* message, char type) {
    Type value{};
    checked(::sd_bus_message_read_basic(message, type, static_cast<void*>(&value)), reading);
    return value;
}

std::string read_text(sd_bus_message* message) {
    return read_basic<const char*>(message, 's');
}

double read_number(sd_bus_message* message, char type) {
    if (type == 'u') {
        return read_basic<std::uint32_t>(message, type);
    }
    return type == 't' ? static_cast<double>(read_basic<std::uint64_t>(message, type))
                       : read_basic<double>(message, type);
}

/// Calls `read_item` until the container that comes next is at its end.
void read_container(sd_bus_message* message, char type, const char* contents,
                    const Task& read_item) {
    checked(::sd_bus_message_enter_container(message, type, contents), reading);
    while (checked(::sd_bus_message_at_end(message, 0), reading) == 0) {
        read_item();
    }
    checked(::sd_bus_message_exit_container(message), reading);
}

std::optional<bool> is_on(const std::string& fet_state) {
    return fet_state == "on" || fet_state == "off" ? std::optional(fet_state == "on")
                                                   : std::nullopt;
}

}  // namespace

void Properties::read_interfaces(sd_bus_message* message) {
    read_container(message, 'a', "{sa{sv}}", [&] {
        read_container(message, 'e', "sa{sv}", [&] { read_interface(message); });
    });
}

void Properties::read_interface(sd_bus_message* message) {
    const std::string interface = read_text(message);
    if (!interface.starts_with(interface_prefix)) {
        checked(::sd_bus_message_skip(message, "a{sv}"), reading);
        return;
    }
    read_container(message, 'a', "{sv}", [&] {
        read_container(message, 'e', "sv", [&] {
            const std::string member =
                interface.substr(interface_prefix.size()) + '.' + read_text(message);
            read_container(message, 'v', nullptr, [&] { read_value(message, member); });
        });
    });
}

void Properties::read_value(sd_bus_message* message, const std::string& member) {
    const std::string type = ::sd_bus_message_get_signature(message, 0);
    if (type == "b") {
        values_[member] = read_basic<int>(message, 'b') != 0;
    } else if (type == "s") {
        values_[member] = read_text(message);
    } else if (type == "d" || type == "u" || type == "t") {
        values_[member] = read_number(message, type[0]);
    } else if (type == "as") {
        auto& texts = values_[member].emplace<std::vector<std::string>>();
        read_container(message, 'a', "s", [&] { texts.push_back(read_text(message)); });
    } else if (type == "ad" || type == "au") {
        auto& numbers = values_[member].emplace<std::vector<double>>();
        read_container(message, 'a', &type[1],
                       [&] { numbers.push_back(read_number(message, type[1])); });
    } else {
        checked(::sd_bus_message_skip(message, type.c_str()), reading);
    }
}

template <typename Type>
void Properties::take(const char* member, Type& field) const {
    if (const auto found = values_.find(member);
        found != values_.end() && std::holds_alternative<Type>(found->second)) {
        field = std::get<Type>(found->second);
    }
}

void Properties::take_cells(const char* member, std::vector<std::size_t>& cells) const {
    std::vector<double> numbers;
    take(member, numbers);
    for (const double number : numbers) {
        cells.push_back(static_cast<std::size_t>(number));
    }
}

Pack Properties::live_pack(const std::string& name) const {
    Pack pack{.name = name};
    take_identity(pack);
    take("Pack.State", pack.state);
    take("Pack.Problem", pack.problem);
    take("Pack.Alarms", pack.alarms);
    take("Pack.BusErrors", pack.bus_errors);
    take("Pack.CrcErrors", pack.crc_errors);
    take("Balancer.Inhibitors", pack.inhibitors);
    take("Balancer.BledCharge", pack.bled_ah);
    take_cells("Balancer.RequestedCells", pack.requested_cells);
    double measured_at_us = 0;
    take("Pack.MeasuredAt", measured_at_us);
    pack.measured_at_s = measured_at_us > 0 ? measured_at_us / 1e6 : unknown;
    take_policy(pack);
    take_limits(pack);
    // Each interface has its own signal, so the others may not yet have followed the state.
    if (pack.is_online()) {
        take_readings(pack);
    }
    return pack;
}

void Properties::take_identity(Pack& pack) const {
    take("Pack.Chip", pack.chip);
    take("Pack.Chemistry", pack.chemistry);
    take("Pack.Capacity", pack.capacity_ah);
    take("Pack.Simulated", pack.simulated);
    double cell_count = 0;
    take("Pack.CellCount", cell_count);
    pack.cell_count = static_cast<std::size_t>(cell_count);
}

void Properties::take_readings(Pack& pack) const {
    take("Pack.CellVoltages", pack.cell_voltages_v);
    take("Pack.Voltage", pack.voltage_v);
    take("Pack.Current", pack.current_a);
    take("Pack.Temperatures", pack.temperatures_c);
    take("Pack.DieTemperature", pack.die_temperature_c);
    std::string charge_fet;
    std::string discharge_fet;
    take("Pack.ChargeFet", charge_fet);
    take("Pack.DischargeFet", discharge_fet);
    pack.charge_fet_on = is_on(charge_fet);
    pack.discharge_fet_on = is_on(discharge_fet);

    take_cells("Balancer.ActiveCells", pack.active_cells);
    take("Balancer.Reasons", pack.reasons);
    take("Balancer.RemainingTime", pack.remaining_s);

    take("Gauge.StateOfCharge", pack.charge_pct);
    take("Gauge.StateOfChargeUncertainty", pack.charge_uncertainty_pct);
    take("Gauge.CellStateOfCharge", pack.cell_charges_pct);
    take("Gauge.CellCapacity", pack.cell_capacities_ah);
    take("Gauge.CellSelfDischarge", pack.cell_self_discharges_pct);
    take("Gauge.EnergyIn", pack.energy_in_wh);
    take("Gauge.EnergyOut", pack.energy_out_wh);
    take_cells("Gauge.LowCells", pack.low_cells);
    take_cells("Gauge.LeakingCells", pack.leaking_cells);
}

void Properties::take_policy(Pack& pack) const {
    constexpr std::string_view prefix = "Policy.";
    for (const auto& [member, value] : values_) {
        const auto keep = [&, key = std::string_view(member)]<typename Type>(const Type& setting) {
            if constexpr (std::is_constructible_v<Setting, Type>) {
                pack.policy[snake_case(key.substr(prefix.size()))] = setting;
            }
        };
        if (member.starts_with(prefix)) {
            std::visit(keep, value);
        }
    }
}

void Properties::take_limits(Pack& pack) const {
    bool configured = false;
    take("Limits.Configured", configured);
    if (!configured) {
        return;
    }
    Limits& limits = pack.limits.emplace();
    take("Limits.ChargeVoltage", limits.charge_voltage_v);
    take("Limits.DischargeVoltage", limits.discharge_voltage_v);
    if (pack.is_online()) {
        take("Limits.ChargeCurrent", limits.charge_current_a);
        take("Limits.DischargeCurrent", limits.discharge_current_a);
    }
}

Pack unavailable(const Pack& pack) {
    Pack rest{.name = pack.name,
              .chip = pack.chip,
              .chemistry = pack.chemistry,
              .cell_count = pack.cell_count,
              .capacity_ah = pack.capacity_ah,
              .simulated = pack.simulated,
              .problem = "cellkeeperd does not answer for this pack",
              .measured_at_s = pack.measured_at_s};
    if (pack.limits) {
        rest.limits = {pack.limits->charge_voltage_v, pack.limits->discharge_voltage_v};
    }
    return rest;
}

}  // namespace cellkeeper::bridge
