#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "config/config.hpp"
#include "control/controller.hpp"
#include "study/active_balancer.hpp"
#include "study/charger.hpp"
#include "study/defects.hpp"
#include "study/diagnosis.hpp"
#include "study/direct_monitor.hpp"
#include "study/home.hpp"
#include "study/recipe.hpp"
#include "study/site.hpp"
#include "study/variety.hpp"

namespace cellkeeper::study {

struct Experiment {
    Hardware hardware;
    Policy policy;
    Recipe recipe;
    SensorErrors sensor_errors;
    std::uint32_t seed = 1;
    Duration step = 30s;

    std::optional<Variety> variety;        ///< absent: linear cells that share one curve
    std::vector<Defect> defects;           ///< at most one of a kind on a cell
    std::optional<ChargerLimits> charger;  ///< absent: charger_limits()
    std::optional<ActiveBalancerSettings> active_balancer;
    Site site;
    ScanErrors scan_errors;
    double bleed_gain = 1;  ///< the board's true bleed current over the configured one
};

/// Of a day or of a whole run, from the truth. Charges are in % of the rated capacity.
struct Figures {
    double usable_pct = 0;  ///< the mean, in % of the smallest cell's capacity
    double final_usable_pct = 0;
    double burnt_pct = 0;         ///< by all cells together
    double final_spread_pct = 0;  ///< of the room left for charge
    double lowest_soc_pct = 0;
    double highest_soc_pct = 0;
    double soc_rmse_pct = unknown;         ///< while there was an estimate
    double final_soc_error_pct = unknown;  ///< the estimate less the truth
    double soc_coverage_pct =
        unknown;  ///< of that time, with the error inside twice the uncertainty
};

/// The first time that the estimate singled a cell out.
struct Naming {
    std::size_t cell = 0;
    bool as_leaking = false;  ///< or else as low
    unsigned day = 0;         ///< from 1
};

/// A pack in a home, under the real controller. The controller sees nothing but samples.
class Simulation {
public:
    /// The home must outlive it.
    Simulation(const Experiment& experiment, const Home& home);

    Figures run_day(const std::function<void()>& after_each_step = {});

    [[nodiscard]] Figures overall() const { return figures_of(overall_); }
    [[nodiscard]] const std::vector<Naming>& namings() const { return namings_; }
    [[nodiscard]] std::optional<std::size_t> leaky_cell() const { return cells_.leaky; }
    [[nodiscard]] const Diagnosis::Findings& findings() const { return diagnosis_.findings(); }
    /// What each cell's bleeder has truly taken.
    [[nodiscard]] const std::vector<double>& bled_ah() const { return bled_ah_; }
    [[nodiscard]] double elapsed_s() const { return to_seconds(clock_.now().time_since_epoch()); }
    [[nodiscard]] const sim::Battery& battery() const { return battery_; }
    [[nodiscard]] Controller& controller() { return controller_; }

private:
    struct Tally {
        double steps = 0;
        double usable = 0;
        double burnt_ah = 0;
        double lowest_soc = 1;
        double highest_soc = 0;
        double estimates = 0;
        double squared_error = 0;
        double covered = 0;
    };

    [[nodiscard]] double calendar_s() const {
        return site_.start_day * seconds_per_day + elapsed_s();
    }
    void follow_slow_changes();
    /// Returns the charge burnt.
    double run_cells();
    void run_step(Tally& today);
    void note_namings(const CellSet& cells, CellSet& named, bool as_leaking);
    [[nodiscard]] Figures figures_of(const Tally& tally) const;

    const Home& home_;
    Site site_;
    Duration step_;
    double rated_ah_;
    DrawnCells cells_;
    sim::Battery battery_;
    double energy_wh_;
    Charger charger_;
    DirectMonitor monitor_;
    ManualClock clock_;
    Controller controller_;
    Defects defects_;
    std::optional<ActiveBalancer> active_balancer_;
    Diagnosis diagnosis_;

    std::vector<double> outflows_a_;
    std::vector<double> bled_ah_;
    Instant slow_changes_due_;
    unsigned day_ = 0;
    Tally overall_;
    CellSet named_leaking_;
    CellSet named_low_;
    std::vector<Naming> namings_;
};

}  // namespace cellkeeper::study
