#include "bridge/metrics/metrics.hpp"

#include "bridge/metrics/scrape.hpp"
#include "core/trips.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr double per_percent = 0.01;
/// From Ah to coulombs, and from Wh to joules.
constexpr double hour_s = 3600;

double as_number(std::optional<bool> flag) {
    return flag ? static_cast<double>(*flag) : unknown;
}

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

void add_notices(Scrape& scrape) {
    scrape.metric("bms_notice", "1 for each alarm, and each current that is stopped or reduced.",
                  [&](const Pack& pack) {
                      for (const Notice& notice : pack.notices) {
                          scrape.out.add({{"pack", pack.name},
                                          {"notice", notice.name},
                                          {"severity", notice.severity},
                                          {"text", notice.text},
                                          {"advice", notice.advice}},
                                         1);
                      }
                  });
    const auto add_places = [&](std::string_view name, std::string_view label, auto numbers) {
        scrape.metric(name, "1 for each place that a notice names.", [&](const Pack& pack) {
            for (const Notice& notice : pack.notices) {
                for (const std::size_t number : notice.*numbers) {
                    scrape.out.add({{"pack", pack.name},
                                    {label, std::to_string(number)},
                                    {"notice", notice.name}},
                                   1);
                }
            }
        });
    };
    add_places("bms_cell_notice", "cell", &Notice::cells);
    add_places("bms_chip_notice", "chip", &Notice::chips);
    add_places("bms_sensor_notice", "sensor", &Notice::sensors);
}

void add_trips(Scrape& scrape) {
    for (const auto& kind : {std::pair{"bms_trip_volts", "V"},
                             {"bms_trip_amperes", "A"},
                             {"bms_trip_celsius", "°C"}}) {
        scrape.metric(kind.first, "A level at which the chip opens a FET.", [&](const Pack& pack) {
            for (const TripName& trip : trip_names) {
                const auto level = pack.trips.find(std::string(trip.key));
                if (trip.unit == kind.second && level != pack.trips.end()) {
                    scrape.out.add({{"pack", pack.name}, {"trip", level->first}}, level->second);
                }
            }
        });
    }
    scrape.per_pack("bms_trip_warnings", "In how many ways the trips do not suit the pack.",
                    [](const Pack& pack) {
                        return pack.trips_are_known ? static_cast<double>(pack.trip_warnings.size())
                                                    : unknown;
                    });
}

double number_of(const Extreme& cell) {
    return cell.number > 0 ? static_cast<double>(cell.number) : unknown;
}

void add_readings(Scrape& scrape) {
    scrape.numbered("bms_cell_voltage_volts", "Each cell's voltage.", "cell",
                    &Pack::cell_voltages_v);
    scrape.per_pack("bms_spread_volts", "From the lowest cell to the highest.", &Pack::spread_v);
    scrape.per_pack("bms_lowest_cell", "The number of the lowest cell.",
                    [](const Pack& pack) { return number_of(pack.lowest_cell()); });
    scrape.per_pack("bms_highest_cell", "The number of the highest cell.",
                    [](const Pack& pack) { return number_of(pack.highest_cell()); });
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

void add_usage(Scrape& scrape, const std::string& prefix) {
    scrape.per_pack(prefix + "charged_today_joules", "Energy in since local midnight.",
                    &Pack::energy_in_today_wh, hour_s);
    scrape.per_pack(prefix + "discharged_today_joules", "Energy out since local midnight.",
                    &Pack::energy_out_today_wh, hour_s);
    scrape.per_pack(prefix + "time_to_empty_seconds", "At the present discharge current.",
                    &Pack::time_to_empty_s);
    scrape.per_pack(prefix + "time_to_full_seconds", "At the present charge current.",
                    &Pack::time_to_full_s);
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
    const auto reason = [&](const char* name, auto member) {
        scrape.named(prefix + name, "1 for the reason why the current is below the configured one.",
                     "reason", [member](const Pack& pack) {
                         const bool is_cut = pack.limits && !(*pack.limits.*member).empty();
                         return is_cut ? Names{*pack.limits.*member} : Names{};
                     });
    };
    reason("charge_limit_reason", &Limits::charge_reason);
    reason("discharge_limit_reason", &Limits::discharge_reason);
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
    add_usage(scrape, "bms_bank_");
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
    add_notices(of_packs);
    add_trips(of_packs);
    add_readings(of_packs);
    add_balancing(of_packs);
    add_estimates(of_packs);
    add_usage(of_packs, "bms_");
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
