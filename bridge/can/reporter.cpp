#include "bridge/can/reporter.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "text/text.hpp"

namespace cellkeeper::bridge::can {
namespace {

/// Some inverters stop charging at 100 %.
constexpr double most_pct_while_charging = 99;

std::string bank_of(const Pack& pack, const Packs& banks) {
    for (const auto& [name, bank] : banks) {
        if (std::ranges::count(bank.bank->packs, pack.name) > 0) {
            return name;
        }
    }
    return pack.limits ? pack.limits->bank : "";
}

Readings readings_of(const Pack& battery) {
    const bool has_finished = battery.limits->stage == "floating";
    return {
        .charge_pct = std::min(battery.charge_pct, has_finished ? 100 : most_pct_while_charging),
        .health_pct = std::fmin(battery.health_pct, 100),
        .voltage_v = battery.voltage_v,
        .current_a = battery.current_a,
        .temperature_c = battery.temperature_c(),
        .cycles = battery.equivalent_cycles,
        .energy_in_wh = battery.energy_in_wh,
        .energy_out_wh = battery.energy_out_wh,
        .lowest_cell = battery.lowest_cell(),
        .highest_cell = battery.highest_cell(),
        .coldest = battery.coldest(),
        .warmest = battery.warmest()};
}

/// An inverter may stop altogether for an alarm. So trouble is only a warning while its current
/// may still flow, as when one pack of a bank has opened its FET.
void add_troubles(Report& report, const Pack& battery) {
    using enum Trouble;
    const auto add = [&](Trouble trouble, bool may_flow,
                         std::initializer_list<std::string_view> alarms) {
        if (battery.has_alarm(alarms)) {
            (may_flow ? report.warnings : report.alarms).insert(trouble);
        }
    };
    const bool any_may_flow = report.may_charge || report.may_discharge;
    add(high_voltage, report.may_charge, {"cell-overvoltage"});
    add(charge_current, report.may_charge, {"charge-overcurrent"});
    add(cold_charging, report.may_charge, {"undertemperature"});
    add(low_voltage, report.may_discharge, {"cell-undervoltage"});
    add(discharge_current, report.may_discharge, {"discharge-overcurrent"});
    add(short_circuit, any_may_flow, {"short-circuit"});
    add(hot, any_may_flow, {"overtemperature", "die-overtemperature"});
    add(internal, any_may_flow,
        {"wiring", "implausible-reading", "thermistor-failed", "chip-fault", "permanent-failure",
         "fuse-triggered", "chip-unconfigured"});
    add(internal, true, {"current-reversed", "cell-resistance-high", "cell-resistance-rising"});
    add(imbalance, true, {"cell-low", "cell-self-discharge", "bleeder-ineffective"});
    if (!battery.is_online() && !battery.is_held()) {
        report.alarms.insert(internal);
    }
    for (const auto& [cut, trouble] : {std::pair{"high-cell", high_voltage},
                                       {"low-cell", low_voltage},
                                       {"charge-cold", cold_charging},
                                       {"charge-hot", hot_charging},
                                       {"discharge-cold", cold},
                                       {"discharge-hot", hot}}) {
        if (battery.limits->has_cut(cut)) {
            report.warnings.insert(trouble);
        }
    }
}

}  // namespace

std::expected<Report, std::string> Reporter::report(const Packs& packs, const Packs& banks) {
    const auto battery = choose(packs, banks);
    if (battery && (last_ || (*battery)->is_online() || (*battery)->is_held())) {
        last_ = report_of(**battery);
    } else if (last_) {
        last_ = Report{.name = last_->name,
                       .capacity_ah = last_->capacity_ah,
                       .charge_voltage_v = last_->charge_voltage_v,
                       .discharge_voltage_v = last_->discharge_voltage_v,
                       .charge_current_a = zero_current_a_,
                       .discharge_current_a = zero_current_a_,
                       .alarms = {Trouble::internal}};
    } else {
        return std::unexpected(battery ? (*battery)->name + " has no readings yet"
                                       : battery.error());
    }
    return *last_;
}

std::expected<const Pack*, std::string> Reporter::choose(const Packs& packs,
                                                         const Packs& banks) const {
    std::vector<const Pack*> able;
    std::string objection = wanted_.empty()
                                ? "cellkeeperd shows no battery with a limits table"
                                : "cellkeeperd shows no pack or bank " + in_quotes(wanted_);
    for (const Packs* shelf : {&packs, &banks}) {
        for (const auto& [name, battery] : *shelf) {
            if (!wanted_.empty() && name != wanted_) {
                continue;
            }
            if (const std::string bank = bank_of(battery, banks); !bank.empty()) {
                objection =
                    fmt::format("pack {} is in bank {}; name that as the battery", name, bank);
            } else if (!battery.limits) {
                objection = name + " has no limits table";
            } else if (!(battery.limits->charge_voltage_v <= most_voltage_v)) {
                objection = name + " has a higher voltage than these frames can hold";
            } else if (last_ && name == last_->name) {
                return &battery;
            } else {
                able.push_back(&battery);
            }
        }
    }
    if (able.size() > 1) {
        objection = "several batteries have limits; name one as `battery`, or make them a bank";
    }
    if (able.size() != 1) {
        return std::unexpected(objection);
    }
    return able.front();
}

Report Reporter::report_of(const Pack& battery) const {
    const Limits& limits = *battery.limits;
    Report report{.name = battery.name,
                  .capacity_ah = battery.capacity_ah,
                  .charge_voltage_v = limits.charge_voltage_v,
                  .discharge_voltage_v = limits.discharge_voltage_v,
                  .charge_current_a = std::max(limits.charge_current_a, zero_current_a_),
                  .discharge_current_a = std::max(limits.discharge_current_a, zero_current_a_),
                  .may_charge = limits.charge_current_a > 0,
                  .may_discharge = limits.discharge_current_a > 0,
                  .wants_charge = limits.wants_charge && limits.charge_current_a > 0,
                  .wants_full_charge = limits.wants_full_charge,
                  .modules = battery.modules(),
                  .readings = readings_of(battery)};
    // An inverter that misses a frame stops, so the readings are held along with the limits.
    if (limits.is_held && last_ && last_->name == battery.name) {
        report.readings = last_->readings;
    }
    add_troubles(report, battery);
    return report;
}

}  // namespace cellkeeper::bridge::can
