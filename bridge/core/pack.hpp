#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "bridge/core/overview.hpp"
#include "core/units.hpp"

namespace cellkeeper::bridge {

/// What chargers and loads may do. Without fresh data, both currents are held or zero.
struct Limits {
    double charge_voltage_v = unknown;
    double discharge_voltage_v = unknown;
    double charge_current_a = 0;
    double discharge_current_a = 0;
    std::string stage;
    std::string charge_reason;
    std::string discharge_reason;
    std::vector<std::string> cuts;
    bool is_held = false;
    double charge_valid_for_s = 0;
    double discharge_valid_for_s = 0;
    bool wants_charge = false;
    bool wants_full_charge = false;
    std::string bank;  ///< that speaks for this pack

    [[nodiscard]] bool has_cut(std::string_view cut) const;
};

/// The lowest or highest cell or thermistor.
struct Extreme {
    double value = unknown;
    std::size_t number = 0;
    std::string pack;  ///< only in a bank
};

/// What only a bank has. The lists hold the names of packs.
struct Bank {
    std::vector<std::string> packs;
    std::vector<std::string> offline;
    std::vector<std::string> out_of_service;
    std::vector<std::string> blocking_charge;
    std::vector<std::string> blocking_discharge;
    std::size_t cells_per_pack = 0;
    bool is_balancing = false;
    Extreme lowest_cell;
    Extreme highest_cell;
    Extreme coldest;
    Extreme warmest;
};

/// How many packs of a battery are in each state. Those out of service count as offline.
struct ModuleCounts {
    std::size_t online = 0;
    std::size_t offline = 0;
    std::size_t blocking_charge = 0;
    std::size_t blocking_discharge = 0;
};

using Setting = std::variant<bool, double, std::string>;

/// A pack as the D-Bus API shows it; its XML has the meanings. Whatever is unknown or stale is NaN
/// or empty, so a list per cell may be shorter than `cell_count`. Cell numbers count from 1.
/// A bank is shown as a pack that has no chip, cells or policy of its own.
struct Pack {
    std::string name;
    std::string chip;
    std::string chemistry;
    std::size_t cell_count = 0;
    double capacity_ah = unknown;
    bool simulated = false;

    /// starting, online or offline; or unavailable, while the daemon does not answer for it.
    std::string state = "unavailable";
    std::string problem;
    double measured_at_s = unknown;  ///< since the epoch
    std::vector<double> cell_voltages_v;
    double voltage_v = unknown;
    double current_a = unknown;
    std::vector<double> temperatures_c;
    double die_temperature_c = unknown;
    std::vector<std::string> alarms;
    std::optional<bool> charge_fet_on;
    std::optional<bool> discharge_fet_on;
    double bus_errors = unknown;
    double crc_errors = unknown;

    std::vector<std::size_t> active_cells;
    std::vector<std::size_t> requested_cells;
    std::vector<std::string> inhibitors;
    std::vector<std::string> reasons;
    std::vector<double> bled_ah;
    std::vector<double> remaining_s;

    double charge_pct = unknown;
    double charge_uncertainty_pct = unknown;
    std::vector<double> cell_charges_pct;
    std::vector<double> cell_capacities_ah;
    std::vector<double> cell_self_discharges_pct;  ///< in 30 days, beyond the median cell's
    double energy_in_wh = unknown;
    double energy_out_wh = unknown;
    std::vector<std::size_t> low_cells;
    std::vector<std::size_t> leaking_cells;
    std::vector<double> cell_resistances_ohm;
    double health_pct = unknown;
    double equivalent_cycles = unknown;
    std::vector<std::size_t> high_resistance_cells;
    std::vector<std::size_t> rising_resistance_cells;
    std::vector<std::size_t> ineffective_bleeders;

    std::map<std::string, Setting> policy;  ///< by configuration key: "start_delta"
    std::optional<Limits> limits;           ///< if they are configured
    std::optional<Bank> bank;               ///< if it is one

    std::vector<std::size_t> chip_cells;
    bool measures_current = true;
    bool has_fets = true;
    bool can_balance = true;
    SharedList<Control> controls;

    bool trips_are_known = false;
    std::map<std::string, double> trips;
    std::vector<std::string> trip_warnings;

    std::vector<Notice> notices;
    SharedList<Event> log;
    double energy_in_today_wh = unknown;
    double energy_out_today_wh = unknown;
    double time_to_empty_s = unknown;
    double time_to_full_s = unknown;

    /// If not, `active_cells` being empty does not mean that no cell bleeds.
    [[nodiscard]] bool is_online() const { return state == "online"; }
    /// If not, `alarms` being empty does not mean that all is well.
    [[nodiscard]] bool is_available() const { return state != "unavailable"; }
    /// Whether an inverter is to obey its limits.
    [[nodiscard]] bool steers() const { return limits && limits->bank.empty(); }
    [[nodiscard]] bool is_held() const { return limits && limits->is_held; }
    [[nodiscard]] bool has_alarm(std::initializer_list<std::string_view> any_of) const;
    [[nodiscard]] bool is_balancing() const {
        return bank ? bank->is_balancing : !active_cells.empty();
    }
    [[nodiscard]] double power_w() const { return voltage_v * current_a; }
    [[nodiscard]] bool is_bleeding(std::size_t cell_number) const;
    /// From the lowest cell to the highest; unknown unless every cell is known.
    [[nodiscard]] double spread_v() const;
    // Likewise unknown unless every cell or thermistor is known.
    [[nodiscard]] Extreme lowest_cell() const;
    [[nodiscard]] Extreme highest_cell() const;
    [[nodiscard]] Extreme coldest() const;
    [[nodiscard]] Extreme warmest() const;
    /// The thermistors' mean; for a bank, midway between its extremes.
    [[nodiscard]] double temperature_c() const;
    [[nodiscard]] ModuleCounts modules() const;
};

using Packs = std::map<std::string, Pack>;

/// Unknown beyond the list's end.
inline double value_at(const std::vector<double>& values, std::size_t index) {
    return index < values.size() ? values[index] : unknown;
}

/// Somewhere that the packs are shown. It is called on the loop's thread, and must not block.
class Outlet {
public:
    virtual ~Outlet() = default;

    /// The pack or bank is new, or something in it has changed.
    virtual void show(const Pack& pack) = 0;
    /// It has left the daemon's configuration. A restart of the daemon is not that.
    virtual void forget(const std::string& name) = 0;
};

}  // namespace cellkeeper::bridge
