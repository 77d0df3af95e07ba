#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "control/status.hpp"
#include "limits/charge_limits.hpp"

namespace cellkeeper {

/// One of several packs in parallel.
struct BankMember {
    std::string name;
    double capacity_ah = 0;
    bool is_out_of_service = false;
    const PackStatus* status = nullptr;  ///< null while the pack is being restarted
    std::optional<ChargeLimits> limits;  ///< all members have them, or none
};

/// Current divides between packs by their resistance, not by their limits. So the strictest pack,
/// per Ah, sets the share for all. `before` is the last result, which held limits never exceed.
ChargeLimits bank_limits(std::span<const BankMember> members, Instant now,
                         const std::optional<ChargeLimits>& before);

/// A bank's readings, from the packs that are in service. Each is unknown unless all of them have
/// it.
struct BankStatus {
    /// A cell or a thermistor.
    struct Extreme {
        double value = unknown;
        std::string pack;
        std::uint32_t number = 0;  ///< from 1
    };

    PackState state = PackState::starting;
    std::string problem;
    Alarms alarms;
    double capacity_ah = 0;
    double voltage_v = unknown;
    double current_a = unknown;
    double state_of_charge = unknown;
    double state_of_health = unknown;
    double equivalent_cycles = unknown;
    double energy_in_wh = unknown;
    double energy_out_wh = unknown;
    Extreme lowest_cell;
    Extreme highest_cell;
    Extreme coldest;
    Extreme warmest;
    bool is_balancing = false;

    // Names of packs.
    std::vector<std::string> offline;
    std::vector<std::string> out_of_service;
    std::vector<std::string> blocking_charge;
    std::vector<std::string> blocking_discharge;
};

BankStatus bank_status(std::span<const BankMember> members);

}  // namespace cellkeeper
