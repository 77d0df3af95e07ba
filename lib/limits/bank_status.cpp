#include <algorithm>
#include <functional>

#include "limits/bank.hpp"

namespace cellkeeper {
namespace {

using Members = std::vector<const BankMember*>;

PackState state_of(const BankMember& member) {
    return member.status ? member.status->state : PackState::starting;
}

template <typename Value>
double sum_over(const Members& members, Value value) {
    double sum = 0;
    for (const BankMember* member : members) {
        sum += value(*member);
    }
    return sum;
}

template <typename Compare>
BankStatus::Extreme extreme_of(const Members& members, std::vector<double> Sample::* list,
                               Compare is_beyond) {
    BankStatus::Extreme extreme;
    for (const BankMember* member : members) {
        for (std::uint32_t number = 0; const double reading : member->status->sample.*list) {
            ++number;
            if (!is_known(reading)) {
                return {};
            }
            if (extreme.number == 0 || is_beyond(reading, extreme.value)) {
                extreme = {reading, member->name, number};
            }
        }
    }
    return extreme;
}

/// All of the members are online.
void add_readings(BankStatus& bank, const Members& members) {
    const auto by_capacity = [&](double Estimate::* figure) {
        return sum_over(members, [&](const BankMember& one) {
            return one.status->estimate.*figure * one.capacity_ah / bank.capacity_ah;
        });
    };
    // Behind an open FET, a pack's voltage is not the bank's.
    Members connected = members;
    std::erase_if(connected, [](const BankMember* one) {
        return one->limits && (one->limits->charge.is_cut_off || one->limits->discharge.is_cut_off);
    });
    const Members& on_bus = connected.empty() ? members : connected;
    bank.voltage_v =
        sum_over(on_bus, [](const BankMember& one) { return one.status->sample.pack_voltage_v; }) /
        static_cast<double>(on_bus.size());
    bank.current_a =
        sum_over(members, [](const BankMember& one) { return one.status->sample.current_a; });
    bank.state_of_charge = by_capacity(&Estimate::state_of_charge);
    bank.state_of_health = by_capacity(&Estimate::state_of_health);
    bank.equivalent_cycles = by_capacity(&Estimate::equivalent_cycles);
    bank.lowest_cell = extreme_of(members, &Sample::cell_voltages_v, std::less{});
    bank.highest_cell = extreme_of(members, &Sample::cell_voltages_v, std::greater{});
    bank.coldest = extreme_of(members, &Sample::temperatures_c, std::less{});
    bank.warmest = extreme_of(members, &Sample::temperatures_c, std::greater{});
}

void add_member(BankStatus& bank, const BankMember& member) {
    bank.capacity_ah += member.capacity_ah;
    if (member.status) {
        bank.alarms.insert(member.status->sample.alarms);
        bank.is_balancing = bank.is_balancing || !member.status->sample.bleeding.empty();
    }
    if (const PackState state = state_of(member); state != PackState::online) {
        bank.offline.push_back(member.name);
        if (bank.state != PackState::offline) {
            bank.state = state;
            bank.problem = "pack " + member.name + " is " + std::string(name_of(state));
        }
    }
    if (member.limits && member.limits->charge.current_a <= 0) {
        bank.blocking_charge.push_back(member.name);
    }
    if (member.limits && member.limits->discharge.current_a <= 0) {
        bank.blocking_discharge.push_back(member.name);
    }
}

}  // namespace

BankStatus bank_status(std::span<const BankMember> members) {
    BankStatus bank{.state = PackState::online, .energy_in_wh = 0, .energy_out_wh = 0};
    Members in_service;
    for (const BankMember& member : members) {
        // Of all packs, or the counters would jump as one leaves the service and comes back.
        const bool has_counters = member.status && member.status->state != PackState::starting;
        bank.energy_in_wh += has_counters ? member.status->estimate.energy_in_wh : unknown;
        bank.energy_out_wh += has_counters ? member.status->estimate.energy_out_wh : unknown;
        if (member.is_out_of_service) {
            bank.out_of_service.push_back(member.name);
        } else {
            in_service.push_back(&member);
            add_member(bank, member);
        }
    }
    if (in_service.empty()) {
        bank.state = PackState::offline;
        bank.problem = "every pack is out of service";
    } else if (bank.state == PackState::online) {
        add_readings(bank, in_service);
    }
    return bank;
}

}  // namespace cellkeeper
