#include "house_plant.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cellkeeper::bench {
namespace {

constexpr double house_v = 52;
constexpr double inverter_rate_per_h = 0.5;
constexpr Duration service_time = 24h * 7;
/// An owner closes the breaker only between packs of nearly the same voltage.
constexpr double reconnecting_gap_v = 0.2;

study::Site draw_house_site(sim::Random& random) {
    const bool is_unheated = random.chance(0.25);
    return {.start_day = static_cast<unsigned>(random.pick(study::days_per_year)),
            .load_factor = random.between(0.6, 1),
            .pv_factor = random.between(0.8, 1.3),
            .mean_room_c = is_unheated ? 12.0 : 20.0,
            .season_swing_k = is_unheated ? 11.0 : 5.0,
            .spell_swing_k = is_unheated ? 5.0 : 2.0};
}

}  // namespace

Plant::Plant(std::size_t pack_count, std::uint32_t seed)
    : random_(seed, sim::Random::Stream::weather),
      home_(study::Home::synthetic(seed)),
      site_(draw_house_site(random_)),
      service_at_(pack_count > 1 ? Instant(24h * static_cast<int>(2 + random_.pick(200)))
                                 : Instant::max() - service_time) {
    for (std::uint32_t pack = 0; pack < pack_count; ++pack) {
        packs_.emplace_back("p" + std::to_string(pack + 1), 4 * seed + pack, pack_count > 1,
                            clock_);
        capacity_ah_ += packs_.back().config().hardware.capacity_ah;
    }
}

double Plant::calendar_s() const {
    return site_.start_day * study::seconds_per_day + to_seconds(now().time_since_epoch());
}

Plant::Bus Plant::bus(Duration step) const {
    Bus bus;
    double siemens = 0;
    for (const HousePack& pack : packs_) {
        const HousePack::Response& response = bus.packs.emplace_back(pack.response(step));
        if (pack.is_connected) {
            siemens += 1 / response.ohm();
            bus.open_v += response.bus_v(0) / response.ohm();
        }
    }
    bus.ohm = 1 / siemens;
    bus.open_v *= bus.ohm;
    const double surplus_w =
        home_.surplus_w_per_wh(calendar_s(), site_.pv_factor, site_.load_factor) * capacity_ah_ *
        house_v;
    const double rating_a = inverter_rate_per_h * capacity_ah_;
    bus.wanted_a = std::clamp(surplus_w / bus.open_v, -rating_a, rating_a);
    return bus;
}

void Plant::run(const Bus& bus, double current_a, Duration step) {
    const double bus_v = bus.voltage_v(current_a);
    const double room_c = site_.room_c(calendar_s());
    for (std::size_t index = 0; index < packs_.size(); ++index) {
        HousePack& pack = packs_[index];
        pack.run(pack.is_connected ? bus.packs[index].current_a(bus_v) : 0, room_c, step);
        const sim::Battery& battery = pack.battery();
        const auto voltages = battery.voltages();
        tally_.highest_cell_v = std::max(tally_.highest_cell_v, voltages.highest_v);
        tally_.lowest_cell_v = std::min(tally_.lowest_cell_v, voltages.lowest_v);
        if (battery.temperature_c() < 0 && current_a > 0) {
            tally_.frozen_charge_pct += 100 * std::max(0.0, battery.current_a()) * to_hours(step) /
                                        pack.config().hardware.capacity_ah;
        }
    }
    const double load_a = std::max(0.0, -bus.wanted_a);
    tally_.delivered_kwh += std::clamp(-current_a, 0.0, load_a) * bus_v * to_hours(step) / 1000;
    tally_.most_export_a = std::max(tally_.most_export_a, -current_a - load_a);
    clock_.sleep_for(step);
}

void Plant::service() {
    HousePack& pack = packs_.back();
    if (now() < service_at_) {
        return;
    }
    if (now() < service_at_ + service_time) {
        // It is marked a moment before it is taken out.
        pack.is_connected = !std::exchange(pack.is_out_of_service, true);
    } else if (std::abs(pack.battery().voltages().sum_v -
                        packs_.front().battery().voltages().sum_v) < reconnecting_gap_v) {
        pack.is_out_of_service = pack.is_out_of_service && !std::exchange(pack.is_connected, true);
    }
}

}  // namespace cellkeeper::bench
