#pragma once

#include <deque>
#include <vector>

#include "house_pack.hpp"
#include "study/home.hpp"
#include "study/site.hpp"

namespace cellkeeper::bench {

/// What the true cells went through.
struct PlantTally {
    double delivered_kwh = 0;  ///< from the packs to the house's loads
    double highest_cell_v = 0;
    double lowest_cell_v = 5;
    double frozen_charge_pct = 0;  ///< taken in below 0 °C, of a pack's capacity
    double most_export_a = 0;      ///< pushed out of the packs by a falling charge voltage
};

/// The physical side of a house: packs in parallel, the sun, the load and the weather.
class Plant {
public:
    /// The bus over one step, as a straight line.
    struct Bus {
        std::vector<HousePack::Response> packs;  ///< in the order of packs()
        double open_v = 0;
        double ohm = 0;
        double wanted_a = 0;  ///< sun less load, within the inverter's own rating

        [[nodiscard]] double current_a(double bus_v) const { return (bus_v - open_v) / ohm; }
        [[nodiscard]] double voltage_v(double current_a) const { return open_v + ohm * current_a; }
    };

    Plant(std::size_t pack_count, std::uint32_t seed);

    [[nodiscard]] Instant now() const { return clock_.now(); }
    [[nodiscard]] std::deque<HousePack>& packs() { return packs_; }
    [[nodiscard]] double capacity_ah() const { return capacity_ah_; }
    [[nodiscard]] const PlantTally& tally() const { return tally_; }

    [[nodiscard]] Bus bus(Duration step) const;
    void run(const Bus& bus, double current_a, Duration step);
    /// Takes the last pack out for a week of the run, as a careful owner would.
    void service();

private:
    [[nodiscard]] double calendar_s() const;

    sim::Random random_;
    ManualClock clock_;
    study::Home home_;
    study::Site site_;
    std::deque<HousePack> packs_;
    double capacity_ah_ = 0;
    Instant service_at_;
    PlantTally tally_;
};

}  // namespace cellkeeper::bench
