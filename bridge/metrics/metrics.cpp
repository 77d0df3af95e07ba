#include "bridge/metrics/metrics.hpp"

#include "bridge/metrics/exposition.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr double per_percent = 0.01;
/// From Ah to coulombs, and from Wh to joules.
constexpr double hour_s = 3600;

double as_number(std::optional<bool> flag) {
    return flag ? static_cast<double>(*flag) : unknown;
}

/// Declares metrics, each with its samples for all packs.
class Scrape {
public:
    /// `name_label` is the label that holds their names.
    Scrape(Exposition& exposition, const Packs& packs, std::string_view name_label)
        : out(exposition), packs_(packs), name_label_(name_label) {}

    template <typename Add>
    void metric(std::string_view name, std::string_view help, Add add_samples) {
        out.declare(name, help);
        for (const auto& [key, pack] : packs_) {
            add_samples(pack);
        }
    }

    void per_pack(std::string_view name, std::string_view help,
                  const std::function<double(const Pack&)>& value, double factor = 1) {
        metric(name, help, [&](const Pack& pack) {
            out.add({{name_label_, pack.name}}, value(pack) * factor);
        });
    }

    /// The label counts from 1.
    void numbered(std::string_view name, std::string_view help, std::string_view label,
                  const std::function<std::vector<double>(const Pack&)>& values,
                  double factor = 1) {
        metric(name, help, [&](const Pack& pack) {
            for (std::size_t number = 0; const double value : values(pack)) {
                out.add({{"pack", pack.name}, {label, std::to_string(++number)}}, value * factor);
            }
        });
    }

    void named(std::string_view name, std::string_view help, std::string_view label,
               const std::function<std::vector<std::string>(const Pack&)>& names) {
        metric(name, help, [&](const Pack& pack) {
            for (const std::string& active : names(pack)) {
                out.add({{name_label_, pack.name}, {label, active}}, 1);
            }
        });
    }

    Exposition& out;

private:
    const Packs& packs_;
    std::string_view name_label_;
};

void add_health(Scrape& scrape) {
    scrape.per_pack("bms_up", "1 while the pack is online.", &Pack::is_online);
    scrape.metric("bms_pack_info", "What the pack is.", [&](const Pack& pack) {
        scrape.out.add({{"pack", pack.name},
                        {"chip", pack.chip},
                        {"chemistry", pack.chemistry},
                        {"simulated", pack.simulated ? "true" : "false"}},
                       1);
    });
    scrape.per_pack("bms_last_sample_timestamp_seconds", "When the last good sample was taken.",
                    &Pack::measured_at_s);
    scrape.per_pack("bms_active_alarms", "How many alarms are active.", [](const Pack& pack) {
        return pack.is_available() ? static_cast<double>(pack.alarms.size()) : unknown;
    });
    scrape.named("bms_alarm", "1 for each active alarm.", "alarm", &Pack::alarms);
    scrape.metric("bms_i2c_errors_total", "Failed transfers, retried ones included.",
                  [&](const Pack& pack) {
                      scrape.out.add({{"pack", pack.name}, {"kind", "bus"}}, pack.bus_errors);
                      scrape.out.add({{"pack", pack.name}, {"kind", "crc"}}, pack.crc_errors);
                  });
}

void add_readings(Scrape& scrape) {
    scrape.numbered("bms_cell_voltage_volts", "Each cell's voltage.", "cell",
                    &Pack::cell_voltages_v);
    scrape.per_pack("bms_spread_volts", "From the lowest cell to the highest.", &Pack::spread_v);
    scrape.per_pack("bms_voltage_volts", "The whole pack's voltage.", &Pack::voltage_v);
    scrape.per_pack("bms_current_amperes", "Current, positive when charging.", &Pack::current_a);
    scrape.per_pack("bms_power_watts", "Power, positive when charging.", &Pack::power_w);
    scrape.numbered("bms_temperature_celsius", "Each thermistor's temperature.", "sensor",
                    &Pack::temperatures_c);
    scrape.per_pack("bms_die_temperature_celsius", "The monitor chip's own temperature.",
                    &Pack::die_temperature_c);
    scrape.metric("bms_fet_on", "1 while the FET conducts.", [&](const Pack& pack) {
        scrape.out.add({{"pack", pack.name}, {"fet", "charge"}}, as_number(pack.charge_fet_on));
        scrape.out.add({{"pack", pack.name}, {"fet", "discharge"}},
                       as_number(pack.discharge_fet_on));
    });
}

std::vector<double> bleeding_flags(const Pack& pack) {
    std::vector<double> flags;
    for (std::size_t number = 1; pack.is_online() && number <= pack.cell_count; ++number) {
        flags.push_back(as_number(pack.is_bleeding(number)));
    }
    return flags;
}

void add_balancing(Scrape& scrape) {
    scrape.numbered("bms_cell_balancing", "1 while the cell bleeds.", "cell", bleeding_flags);
    scrape.numbered("bms_cell_bled_coulombs_total", "Charge bled since the pack was started.",
                    "cell", &Pack::bled_ah, hour_s);
    scrape.named("bms_inhibitor", "1 for each thing that forbids all bleeding.", "inhibitor",
                 &Pack::inhibitors);
}

void add_estimates(Scrape& scrape) {
    scrape.per_pack("bms_state_of_charge_ratio", "The pack's state of charge.", &Pack::charge_pct,
                    per_percent);
    scrape.per_pack("bms_state_of_charge_uncertainty_ratio",
                    "One standard deviation of the state of charge.", &Pack::charge_uncertainty_pct,
                    per_percent);
    scrape.per_pack("bms_capacity_coulombs", "The configured capacity.", &Pack::capacity_ah,
                    hour_s);
    scrape.per_pack("bms_charged_joules_total", "Energy into the pack.", &Pack::energy_in_wh,
                    hour_s);
    scrape.per_pack("bms_discharged_joules_total", "Energy out of the pack.", &Pack::energy_out_wh,
                    hour_s);
    scrape.numbered("bms_cell_state_of_charge_ratio", "Each cell's charge, of its own capacity.",
                    "cell", &Pack::cell_charges_pct, per_percent);
    scrape.numbered("bms_cell_capacity_coulombs", "Each cell's estimated capacity.", "cell",
                    &Pack::cell_capacities_ah, hour_s);
    scrape.numbered("bms_cell_self_discharge_ratio",
                    "Share of its capacity that a cell loses in 30 days beyond the median cell.",
                    "cell", &Pack::cell_self_discharges_pct, per_percent);
    scrape.numbered("bms_cell_resistance_ohms", "Between a cell's taps, with any busbar and joint.",
                    "cell", &Pack::cell_resistances_ohm);
    scrape.per_pack("bms_state_of_health_ratio",
                    "The smallest cell's capacity, of the configured one.", &Pack::health_pct,
                    per_percent);
    scrape.per_pack("bms_equivalent_cycles_total",
                    "Charge out of the pack, in configured capacities.", &Pack::equivalent_cycles);
}

void add_limits(Scrape& scrape, const std::string& prefix) {
    const auto limit = [&](const char* name, std::string_view help, auto member) {
        scrape.per_pack(prefix + name, help, [member](const Pack& pack) {
            return pack.limits ? static_cast<double>(*pack.limits.*member) : unknown;
        });
    };
    limit("charge_limit_volts", "The most that a charger may apply.", &Limits::charge_voltage_v);
    limit("discharge_limit_volts", "Where loads must stop.", &Limits::discharge_voltage_v);
    limit("charge_limit_amperes", "The most that chargers may feed.", &Limits::charge_current_a);
    limit("discharge_limit_amperes", "The most that loads may draw.", &Limits::discharge_current_a);
    limit("limits_held", "1 while the limits are held without fresh data.", &Limits::is_held);
    using Names = std::vector<std::string>;
    scrape.named(
        prefix + "charge_stage", "1 for the stage of charging.", "stage",
        [](const Pack& pack) { return pack.limits ? Names{pack.limits->stage} : Names{}; });
    scrape.named(prefix + "limit_cut", "1 for each bound that cuts a limit.", "cut",
                 [](const Pack& pack) { return pack.limits ? pack.limits->cuts : Names{}; });
}

/// They have names of their own, so that a sum over all packs counts nothing twice.
void add_banks(Scrape& scrape) {
    scrape.per_pack("bms_bank_up", "1 while every pack in service is online.", &Pack::is_online);
    scrape.named("bms_bank_pack", "1 for each of the bank's packs.", "pack",
                 [](const Pack& bank) { return bank.bank->packs; });
    scrape.named("bms_bank_pack_out_of_service", "1 for each pack that is out of service.", "pack",
                 [](const Pack& bank) { return bank.bank->out_of_service; });
    scrape.per_pack("bms_bank_voltage_volts", "The bank's voltage.", &Pack::voltage_v);
    scrape.per_pack("bms_bank_current_amperes", "Current, positive when charging.",
                    &Pack::current_a);
    scrape.per_pack("bms_bank_state_of_charge_ratio", "The packs' charge, weighted by capacity.",
                    &Pack::charge_pct, per_percent);
    scrape.per_pack("bms_bank_capacity_coulombs", "Of the packs in service.", &Pack::capacity_ah,
                    hour_s);
    scrape.per_pack("bms_bank_lowest_cell_volts", "The lowest cell of all packs.",
                    [](const Pack& bank) { return bank.lowest_cell().value; });
    scrape.per_pack("bms_bank_highest_cell_volts", "The highest cell of all packs.",
                    [](const Pack& bank) { return bank.highest_cell().value; });
    add_limits(scrape, "bms_bank_");
}

void add_can(Exposition& out, const CanStatus* can) {
    out.declare("bms_can_sending", "1 while the frames for the inverter are acknowledged.");
    out.add({}, can ? as_number(can->state == "sending") : unknown);
    out.declare("bms_can_inverter_heard", "1 while an inverter is heard on the CAN bus.");
    out.add({}, can ? as_number(can->hears_inverter) : unknown);
}

}  // namespace

std::string metrics_text(const Packs& packs, bool daemon_answers, const Packs& banks,
                         const CanStatus* can) {
    Exposition out;
    out.declare("bms_build_info", "The bridge's version.");
    out.add({{"version", CELLKEEPER_VERSION}}, 1);
    out.declare("bms_daemon_up", "1 while cellkeeperd answers.");
    out.add({}, as_number(daemon_answers));
    Scrape of_packs(out, packs, "pack");
    add_health(of_packs);
    add_readings(of_packs);
    add_balancing(of_packs);
    add_estimates(of_packs);
    add_limits(of_packs, "bms_");
    Scrape of_banks(out, banks, "bank");
    add_banks(of_banks);
    add_can(out, can);
    return out.take();
}

void serve_metrics(Routes& routes, const Daemon& daemon, const CanStatus* can) {
    routes.get("/metrics", [&daemon, can](const Request&, const Respond& respond) {
        respond({.content_type = "text/plain; version=0.0.4; charset=utf-8",
                 .body = metrics_text(daemon.packs(), daemon.is_answering(), daemon.banks(), can)});
    });
}

}  // namespace cellkeeper::bridge
