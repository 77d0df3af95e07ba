#include "house.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include <fmt/core.h>

#include "house_bridge.hpp"
#include "study/truth.hpp"

namespace cellkeeper::bench {
namespace {

using bridge::can::Protocol;

// Long steps save time wherever no limit is about to act.
constexpr Duration fine_step = 2s;
constexpr Duration coarse_step = 30s;
constexpr double calm_above_v = 3.12;
constexpr double calm_below_v = 3.39;
constexpr double calm_rate_per_h = 0.004;

constexpr double grid_charge_rate_per_h = 0.05;

const std::array inverters{
    Quirks{"exports above CVL", Protocol::pylontech, 2s, 5s, true},
    Quirks{"slow, stops at 100 %", Protocol::sma, 6s, 60s, false, false, true},
    Quirks{"ignores zero limits", Protocol::pylontech, 4s, 10s, false, true},
};

/// One trouble at a time, several times a day.
struct Fault {
    enum class Kind { lost_polls, restart, upgrade };

    Kind kind = Kind::lost_polls;
    Instant begins;
    Duration lasts{};
    std::size_t pack = 0;

    static Fault after(Instant now, std::size_t pack_count, sim::Random& random) {
        const auto kind =
            std::array{Kind::lost_polls, Kind::lost_polls, Kind::restart, Kind::upgrade}.at(
                random.pick(4));
        const double lasts_s = random.chance(0.02) ? 300 : random.between(1, 50);
        return {kind, now + from_seconds(random.between(300, 12 * 3600)), from_seconds(lasts_s),
                random.pick(pack_count)};
    }

    [[nodiscard]] bool is_active(Instant now) const { return now >= begins && now < ends(); }
    [[nodiscard]] Instant ends() const { return begins + lasts; }
};

bool is_mid_range(const HousePack& pack) {
    const double charge = study::Truth(pack.battery()).state_of_charge();
    const double temperature_c = pack.battery().temperature_c();
    return pack.is_out_of_service || (charge > 0.25 && charge < 0.9 && temperature_c > 5);
}

/// The daemon, the bridge and an inverter around a plant.
class ClosedLoop {
public:
    explicit ClosedLoop(HouseResult& result)
        : result_(result),
          random_(result.seed, sim::Random::Stream::scans),
          plant_(result.pack_count, result.seed),
          bridge_(result.quirks),
          inverter_(result.quirks),
          voltage_error_v_(random_.between(-0.1, 0.1)),
          fault_(Fault::after({}, result.pack_count, random_)) {}

    void run_for(Duration length) {
        while (plant_.now() < Instant(length)) {
            plant_.service();
            run_software();
            run_plant();
            watch_fault();
        }
        result_.ours = plant_.tally();
    }

private:
    void run_software() {
        const Instant now = plant_.now();
        const bool is_active = fault_.is_active(now);
        const bool daemon_is_down = is_active && fault_.kind != Fault::Kind::lost_polls;
        const bool was_down = std::exchange(daemon_was_down_, daemon_is_down);
        members_.clear();
        for (std::size_t index = 0; HousePack & pack : plant_.packs()) {
            const bool is_lost = index++ == fault_.pack && is_active;
            if (daemon_is_down) {
                pack.stop_daemon();
            } else if (was_down) {
                pack.start_daemon();
            } else {
                pack.poll(pack.is_connected && !is_lost);
            }
            members_.push_back(pack.as_member());
        }
        daemon_is_down ? bridge_.lose_daemon(now) : bridge_.follow(members_, now);
        // An upgrade restarts the bridge too, once the daemon is back.
        if (fault_.kind == Fault::Kind::upgrade && !has_restarted_bridge_ &&
            now >= fault_.ends() + 2 * fine_step) {
            has_restarted_bridge_ = true;
            bridge_ = HouseBridge(result_.quirks);
        }
        if (const auto frames = bridge_.frames(); !frames.empty()) {
            inverter_.hear(frames, now);
        }
    }

    [[nodiscard]] double inverter_current_a(const Plant::Bus& bus) const {
        const double forced_a = grid_charge_rate_per_h * plant_.capacity_ah();
        double current_a =
            orders_.charges_from_grid ? std::max(bus.wanted_a, forced_a) : bus.wanted_a;
        const double most_a = bus.current_a(orders_.charge_v + voltage_error_v_);
        if (current_a > most_a) {
            current_a = result_.quirks.exports_above_cvl
                            ? most_a
                            : std::max(most_a, std::min(current_a, 0.0));
        }
        current_a = std::max(current_a, std::min(0.0, bus.current_a(orders_.discharge_v)));
        return std::clamp(current_a, -orders_.discharge_a, orders_.charge_a);
    }

    [[nodiscard]] bool stays_calm(const Plant::Bus& bus, double current_a) const {
        const double bus_v = bus.voltage_v(current_a);
        const double calm_a = calm_rate_per_h * plant_.capacity_ah();
        return std::ranges::all_of(bus.packs, [&](const HousePack::Response& pack) {
            const double change_a = pack.current_a(bus_v) - pack.at_a;
            const double highest_v = pack.voltages.highest_v + pack.ohms.highest_v * change_a;
            const double lowest_v = pack.voltages.lowest_v + pack.ohms.lowest_v * change_a;
            return (highest_v < calm_below_v || current_a < calm_a) &&
                   (lowest_v > calm_above_v || current_a > -calm_a);
        });
    }

    void run_plant() {
        const Instant now = plant_.now();
        const bool is_rising = std::ranges::any_of(members_, [](const BankMember& member) {
            return member.limits->charge.reason == "rising slowly" ||
                   member.limits->discharge.reason == "rising slowly";
        });
        if (now + coarse_step < fault_.begins && !is_rising && now >= fine_until_) {
            orders_ = inverter_.orders(now, coarse_step);
            const Plant::Bus bus = plant_.bus(coarse_step);
            if (const double current_a = inverter_current_a(bus); stays_calm(bus, current_a)) {
                plant_.run(bus, current_a, coarse_step);
                return;
            }
            fine_until_ = now + coarse_step;
        }
        orders_ = inverter_.orders(now);
        const Plant::Bus bus = plant_.bus(fine_step);
        plant_.run(bus, inverter_current_a(bus), fine_step);
    }

    /// A blackout is a discharge limit that falls by a tenth or more, during a fault or just after.
    void watch_fault() {
        const Instant now = plant_.now();
        if (now < fault_.begins) {
            allowed_before_a_ = orders_.discharge_a;
            counts_ = fault_.lasts < 1min && std::ranges::all_of(plant_.packs(), is_mid_range);
            is_dark_ = false;
        } else if (now < fault_.ends() + 20s) {
            is_dark_ = is_dark_ || orders_.discharge_a < 0.9 * allowed_before_a_ ||
                       orders_.discharge_a <= 0;
        } else {
            result_.short_faults += counts_ ? 1 : 0;
            result_.blackouts += counts_ && is_dark_ ? 1 : 0;
            fault_ = Fault::after(now, result_.pack_count, random_);
            has_restarted_bridge_ = false;
        }
    }

    HouseResult& result_;
    sim::Random random_;
    Plant plant_;
    std::vector<BankMember> members_;
    HouseBridge bridge_;
    Inverter inverter_;
    Inverter::Orders orders_;
    double voltage_error_v_;
    Instant fine_until_;

    Fault fault_;
    bool daemon_was_down_ = false;
    bool has_restarted_bridge_ = false;
    double allowed_before_a_ = 0;
    bool counts_ = false;
    bool is_dark_ = false;
};

/// It knows every true voltage and current, never fails or floats, and uses each bound to the full.
double ideal_current_a(Plant& plant, const Plant::Bus& bus) {
    double most_v = std::numeric_limits<double>::max();
    double least_v = 0;
    bool is_frozen = false;
    for (std::size_t index = 0; const HousePack& pack : plant.packs()) {
        const HousePack::Response& own = bus.packs[index++];
        const LimitSettings& bounds = *pack.config().limits;
        if (!pack.is_connected) {
            continue;
        }
        const auto cells = static_cast<double>(pack.battery().cell_count());
        const double to_high_a = (bounds.high_cell_v - own.voltages.highest_v) / own.ohms.highest_v;
        const double to_low_a = (bounds.low_cell_v - own.voltages.lowest_v) / own.ohms.lowest_v;
        most_v = std::min({most_v, cells * bounds.charge_v, own.bus_v(bounds.charge_current_a),
                           own.bus_v(own.at_a + to_high_a)});
        least_v = std::max(
            {least_v, own.bus_v(-bounds.discharge_current_a), own.bus_v(own.at_a + to_low_a)});
        is_frozen = is_frozen || pack.battery().temperature_c() < bounds.charge_min_c;
    }
    return std::clamp(bus.wanted_a, std::min(0.0, bus.current_a(least_v)),
                      is_frozen ? 0 : std::max(0.0, bus.current_a(most_v)));
}

double ideal_energy_kwh(std::size_t pack_count, std::uint32_t seed, Duration length) {
    Plant plant(pack_count, seed);
    while (plant.now() < Instant(length)) {
        plant.service();
        const Plant::Bus bus = plant.bus(coarse_step);
        plant.run(bus, ideal_current_a(plant, bus), coarse_step);
        std::ranges::for_each(plant.packs(), &HousePack::balance);
    }
    return plant.tally().delivered_kwh;
}

}  // namespace

HouseResult run_house(std::uint32_t seed, Duration length) {
    HouseResult result{
        .seed = seed, .pack_count = 1 + seed % 4, .quirks = inverters.at(seed % inverters.size())};
    ClosedLoop(result).run_for(length);
    result.ideal_kwh = ideal_energy_kwh(result.pack_count, seed, length);
    return result;
}

std::string houses_table(std::span<const HouseResult> results) {
    std::string table =
        "| Seed | Packs | Inverter | Energy, % of ideal | Lowest cell | Highest cell | Charged "
        "below 0 °C | Most export | Blackouts in short faults |\n"
        "|--:|--:|---|--:|--:|--:|--:|--:|--:|\n";
    for (const HouseResult& house : results) {
        const PlantTally& ours = house.ours;
        table += fmt::format(
            "| {} | {} | {} | {:.1f} | {:.3f} V | {:.3f} V | {:.1f} % | {:.0f} A | {} of {} |\n",
            house.seed, house.pack_count, house.quirks.name,
            100 * ours.delivered_kwh / house.ideal_kwh, ours.lowest_cell_v, ours.highest_cell_v,
            ours.frozen_charge_pct, ours.most_export_a, house.blackouts, house.short_faults);
    }
    return table;
}

}  // namespace cellkeeper::bench
