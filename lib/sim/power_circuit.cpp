#include "sim/power_circuit.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper::sim {
namespace {

constexpr double body_diode_drop_v = 0.7;

}  // namespace

PowerCircuit::PowerCircuit(const PowerPath& path, Battery& battery, Instant now)
    : path_(path), now_(now) {
    pass_current(battery);
}

bool PowerCircuit::connected(const Battery& battery) const {
    const bool discharges = gates_.discharge && load_runs();
    if (battery.demand_a() == 0) {
        return gates_.charge && discharges;
    }
    return battery.demand_a() > 0 ? gates_.charge : discharges;
}

bool PowerCircuit::steady() const {
    return gates_.discharge ? load_runs() : !predischarging();
}

void PowerCircuit::set_gates(Gates gates, Battery& battery) {
    if (gates == gates_) {
        return;
    }
    if (gates.discharge != gates_.discharge) {
        inrush_ = {};
    }
    if (gates.discharge && !gates_.discharge && is_inverter()) {
        const double loop_ohm = path_.loop_resistance_ohm + battery.resistance_ohm();
        inrush_ = {.peak_a = std::max(0.0, battery.voltages().sum_v - load_v_) / loop_ohm,
                   .time_constant_s = loop_ohm * path_.load_capacitance_f,
                   .began_at = now_};
        peak_inrush_a_ = std::max(peak_inrush_a_, inrush_.peak_a);
    }
    gates_ = gates;
    pass_current(battery);
}

void PowerCircuit::run_until(Instant end, Battery& battery) {
    while (now_ < end) {
        step(std::min(end, next_restart()), battery);
    }
    pass_current(battery);
}

bool PowerCircuit::predischarging() const {
    return gates_.predischarge && !gates_.discharge && path_.predischarge_ohm.has_value();
}

PowerCircuit::Course PowerCircuit::course(const Battery& battery, double pack_v) const {
    if (gates_.discharge) {
        return {pack_v, inrush_.time_constant_s};
    }
    if (path_.series && battery.demand_a() > 0) {
        return {pack_v + body_diode_drop_v, 0};  // The charger shares the load's terminals.
    }
    const double load_a = load_runs() ? std::max(0.0, -battery.demand_a()) : 0;
    const double feed_per_ohm = predischarging() ? 1 / *path_.predischarge_ohm : 0;
    const double per_ohm = feed_per_ohm + 1 / path_.standby_ohm;
    if (!is_inverter()) {
        return {pack_v * feed_per_ohm / (per_ohm + load_a / pack_v), 0};
    }
    return {(pack_v * feed_per_ohm - load_a) / per_ohm, path_.load_capacitance_f / per_ohm};
}

void PowerCircuit::step(Instant end, const Battery& battery) {
    const double pack_v = battery.voltages().sum_v;
    const auto [final_v, time_constant_s] = course(battery, pack_v);
    const double step_s = to_seconds(end - now_);

    const bool supplied = runs_from_ != Instant::max();
    const double level_v = pack_v * (supplied ? path_.cut_off_share : path_.restart_share);
    if (is_inverter() && (supplied ? final_v < level_v : final_v > level_v)) {
        const double gaps = (load_v_ - final_v) / (level_v - final_v);
        const double crossing_s = gaps > 1 ? time_constant_s * std::log(gaps) : 0;
        if (crossing_s < step_s) {
            load_v_ = gaps > 1 ? level_v : load_v_;
            now_ += from_seconds(crossing_s);
            runs_from_ = supplied ? Instant::max() : now_ + path_.restart_delay;
            return;
        }
    }
    const double left = time_constant_s > 0 ? std::exp(-step_s / time_constant_s) : 0;
    load_v_ = final_v + (load_v_ - final_v) * left;
    now_ = end;
}

void PowerCircuit::pass_current(Battery& battery) const {
    const double gap_v = predischarging() ? std::max(0.0, battery.voltages().sum_v - load_v_) : 0;
    battery.set_passage({.charge = gates_.charge,
                         .discharge = gates_.discharge && load_runs(),
                         .bypass_a = gap_v > 0 ? -gap_v / *path_.predischarge_ohm : 0});
}

}  // namespace cellkeeper::sim
