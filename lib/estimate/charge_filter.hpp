#pragma once

#include <optional>
#include <vector>

#include "core/clock.hpp"
#include "core/units.hpp"
#include "estimate/charge_count.hpp"
#include "estimate/charge_search.hpp"
#include "estimate/ocv_curve.hpp"
#include "estimate/open_voltage.hpp"
#include "estimate/polarisation.hpp"

namespace cellkeeper {

/// One poll, boiled down. All values are known but the temperature, which may not be.
struct PackReading {
    /// A cell at one end of the pack, and by how much its state of charge is thought to differ.
    struct Extreme {
        double voltage_v = 0;
        double lead = 0;
        double lead_uncertainty = 0;
    };

    Duration elapsed{};  ///< since the last reading; the current is taken to have flowed throughout
    double current_a = 0;  ///< as measured
    double bled_ah = 0;    ///< out of the typical cell, meanwhile
    double typical_v = 0;  ///< the median cell
    Extreme highest;
    Extreme lowest;
    double temperature_c = unknown;
};

/// The typical cell's state of charge and capacity, and the current sensor's offset.
class ChargeFilter {
public:
    /// What is worth keeping across a restart.
    struct Memory {
        double state_of_charge = unknown;
        double current_offset_a = 0;
        double capacity_ah = unknown;
        /// The upper triangle for the state of charge, the offset in C, and nominal over real
        /// capacity.
        std::vector<double> covariances;
        double hysteresis = 0;        ///< -1 after discharging, 1 after charging
        std::vector<double> drops_v;  ///< instant, fast and slow, at 1 C and 25 degrees C
        std::vector<double> drop_variances;

        template <typename Self, typename Visitor>
        static void for_each_field(Self& self, Visitor&& visit) {
            visit("state_of_charge", self.state_of_charge);
            visit("current_offset_a", self.current_offset_a);
            visit("capacity_ah", self.capacity_ah);
            visit("covariances", self.covariances);
            visit("hysteresis", self.hysteresis);
            visit("drops_v", self.drops_v);
            visit("drop_variances", self.drop_variances);
        }
    };

    ChargeFilter(OcvCurve curve, double capacity_ah);

    void observe(const PackReading& reading);

    /// Time has passed in which anything may have flowed. Absent: nobody knows how long.
    void skip(std::optional<Duration> gap);

    /// Unknown before the first reading.
    [[nodiscard]] double state_of_charge() const;
    /// One standard deviation.
    [[nodiscard]] double uncertainty() const;
    [[nodiscard]] double capacity_ah() const;
    /// Once it has been measured, and not just configured.
    [[nodiscard]] bool capacity_trusted() const;
    [[nodiscard]] double current_offset_a() const;
    /// What the present and recent current add to a cell's voltage; hysteresis is not counted in.
    [[nodiscard]] double overpotential_v() const;

    [[nodiscard]] const Memory& memory() const;
    /// False, with nothing changed, if no filter could have left that.
    [[nodiscard]] bool restore(const Memory& memory);

private:
    /// The readings since the last correction, as sums weighted by time.
    struct Window {
        double seconds = 0;
        double moved = 0;   ///< state of charge, since it opened
        double weight = 0;  ///< of the readings with a usable voltage
        double moved_sum = 0;
        double open_sum_v = 0;
        Polarisation::Branches rate_sums{};
    };

    void gather(const PackReading& reading, double seconds);
    [[nodiscard]] bool correction_is_due() const;
    void correct(const PackReading& reading);
    [[nodiscard]] OpenVoltage open_voltage() const;
    [[nodiscard]] Sighting best_sighting(const PackReading& reading, const OpenVoltage& open,
                                         const OpenVoltage::Range& range) const;
    void search(const OpenVoltage& open, const Sighting& sighting, double novelty);
    void track(const OpenVoltage::Range& range, const Sighting& sighting, double novelty);
    void start_search(const Sighting& favourite, double probability, double spread);

    OcvCurve curve_;
    bool flat_;
    double empty_v_;
    double knee_v_;  ///< above it, the cell is nearly full
    double nominal_ah_;
    Polarisation polarisation_;
    ChargeCount count_;
    std::optional<ChargeSearch> search_;  ///< while the count has nothing to start from
    double searched_s_ = 0;
    Window window_;
    double slope_v_ = 0;  ///< of the curve, at the present charge
    double hysteresis_ = 0;
    double hysteresis_doubt_ = 1;
    /// The extreme cells' open voltages: the latest, and the milder of the latest two.
    double last_highest_v_ = unknown;
    double last_lowest_v_ = unknown;
    double highest_v_ = unknown;
    double lowest_v_ = unknown;
    int contradictions_ = 0;  ///< in a row
    bool starting_ = true;    ///< no voltage has been weighed since the start or a gap
    mutable Memory memory_;   ///< filled in on demand
};

}  // namespace cellkeeper
