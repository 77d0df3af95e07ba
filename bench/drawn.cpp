#include "drawn.hpp"

#include <array>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "sim/random.hpp"

namespace cellkeeper::bench {
namespace {

using sim::Random;

/// A fault begins early enough in the year to be found.
constexpr std::size_t latest_fault_day = 240;

sim::Make draw_make(Random& random) {
    const double lot = random.uniform();
    if (lot < 0.65) {
        return sim::Make::prismatic;
    }
    return lot < 0.88 ? sim::Make::a123 : sim::Make::nickel;
}

PackSize draw_size(Random& random) {
    PackSize size;
    if (random.chance(0.35)) {
        size.cells = std::array<std::size_t, 3>{4, 8, 16}.at(random.pick(3));
        size.capacity_ah = std::array{100, 150, 200, 230, 280, 300}.at(random.pick(6));
    }
    if (random.chance(0.25)) {
        size.external_bleed_a = random.between(0.1, 0.2);
    }
    return size;
}

void draw_home(Random& random, Trial& trial) {
    using enum HomeKind;
    trial.home = std::array{synthetic, synthetic, synthetic, synthetic, clear,
                            sydney,    sydney,    sydney,    swiss,     swiss}
                     .at(random.pick(10));
    study::Site& site = trial.experiment.site;
    site.start_day = static_cast<unsigned>(random.pick(study::days_per_year));
    site.load_factor = random.between(0.4, 1.2);
    site.pv_factor = site.load_factor * random.between(0.8, 1.6);
    site.gradient_in_winter = random.between(0, 1);
    site.gradient_per_heating_k = random.between(0, 0.3);
    if (const double lot = random.uniform(); lot < 0.15) {  // an unheated shed
        site.mean_room_c = random.between(6, 12);
        site.season_swing_k = 13;
        site.spell_swing_k = 6;
        site.day_swing_k = 2;
    } else if (lot < 0.27) {  // a hot garage
        site.mean_room_c = random.between(27, 31);
        site.season_swing_k = 8;
        site.spell_swing_k = 3;
        site.day_swing_k = 3;
    } else {
        site.mean_room_c = random.between(15, 25);
        site.season_swing_k = random.between(2, 6);
        site.spell_swing_k = 2;
    }
}

void draw_charger(Random& random, Trial& trial) {
    study::ChargerLimits& charger = *trial.experiment.charger;
    const double rated_ah = trial.experiment.hardware.capacity_ah;
    charger.charge_a = random.between(0.2, 0.5) * rated_ah;
    charger.discharge_a = random.between(0.3, 0.6) * rated_ah;
    if (trial.experiment.hardware.chemistry == Chemistry::lfp) {
        charger.constant_v = std::array{3.45, 3.45, 3.50, 3.55}.at(random.pick(4));
        charger.high_cutoff_v = charger.constant_v > 3.5 ? 3.63 : 3.60;
        charger.low_cutoff_v = random.between(2.95, 3.15);
        charger.restart_v = 3.21;
        if (random.chance(0.6)) {
            charger.absorption = from_seconds(random.between(1800, 7200));
            charger.float_v = random.between(3.35, 3.40);
        }
    }
    if (random.chance(0.15)) {
        keep_from_full(trial);
    }
}

void draw_recipe(Random& random, Trial& trial) {
    study::Recipe& recipe = trial.experiment.recipe;
    recipe.least_self_discharge_per_month = random.between(0.003, 0.015);
    recipe.self_discharge_range_per_month = random.between(0.002, 0.012);
    recipe.temperature_range_k = random.between(1, 4);
    recipe.mean_capacity = random.between(0.98, 1.06);
    recipe.capacity_deviation = random.between(0.003, 0.013);
    recipe.resistance_deviation = random.between(0.02, 0.06);
    // The measured A123 is a power cell, and the 280 Ah cell was measured with its terminals.
    recipe.mean_resistance = trial.experiment.variety->make == sim::Make::a123
                                 ? random.between(1, 2)
                                 : random.between(0.55, 1.1);
    if (random.chance(0.15)) {
        recipe.mean_capacity = random.between(0.8, 0.93);
        recipe.capacity_deviation = random.between(0.015, 0.03);
        recipe.mean_resistance *= random.between(1.2, 1.5);
    }
    if (random.chance(0.15)) {
        stop_drift(trial);
    } else if (random.chance(0.4)) {
        recipe.imbalance_range = random.between(0.005, 0.05);
    }
}

void draw_variety(Random& random, Trial& trial) {
    study::Variety& variety = *trial.experiment.variety;
    variety.batch = {.offset_v = random.normal(0.002),
                     .step_shift = random.normal(0.015),
                     .knee_width = random.between(0.8, 1.4),
                     .hysteresis = random.between(0.6, 1.1),
                     .hysteresis_span = random.between(0.8, 2.5),
                     .diffusion = random.between(0.6, 1.4)};
    variety.scatter = random.between(0.5, 1.5);
    if (variety.make != sim::Make::nickel && random.chance(0.12)) {
        const std::size_t count = trial.experiment.hardware.setup.cell_count();
        const std::size_t draws = random.chance(0.5) ? 1 : 2 + random.pick(count / 2);
        for (std::size_t draw = 0; draw < draws; ++draw) {
            variety.other_make.insert(random.pick(count));
        }
    }
}

void draw_board(Random& random, study::Experiment& experiment) {
    study::ScanErrors& scan = experiment.scan_errors;
    scan.skew_chance = 0.05;  // a scan takes 50 ms of each second
    if (random.chance(0.5)) {
        scan.ripple = random.between(0.05, 0.4);
    }
    if (random.chance(0.25)) {
        scan.bad_scans_per_day = random.between(0.05, 1);
        scan.bad_scan_v = random.between(0.03, 0.08);
        scan.bad_scan_v *= random.chance(0.7) ? -1 : 1;
    }
    if (random.chance(0.4)) {
        experiment.bleed_gain = random.between(0.7, 1.25);
    }
    if (random.chance(0.08)) {
        const double top_v = experiment.hardware.chemistry == Chemistry::lfp ? 3.42 : 4.0;
        experiment.active_balancer = {.current_a = random.between(1, 2),
                                      .start_v = random.chance(0.6) ? top_v : 0,
                                      .delta_v = random.between(0.005, 0.015)};
    }
}

/// Gives each defect a cell of its own, for as long as there are any.
class DefectDealer {
public:
    DefectDealer(Random& random, study::Experiment& experiment)
        : random_(random),
          defects_(experiment.defects),
          free_cells_(experiment.hardware.setup.cell_count()) {
        std::iota(free_cells_.begin(), free_cells_.end(), 0);
    }

    void deal(study::Defect defect) {
        if (!free_cells_.empty()) {
            std::swap(free_cells_[random_.pick(free_cells_.size())], free_cells_.back());
            defect.cell = free_cells_.back();
            free_cells_.pop_back();
            defects_.push_back(defect);
        }
    }

    unsigned some_day() { return 10 + static_cast<unsigned>(random_.pick(latest_fault_day - 10)); }
    unsigned first_or_some_day() { return random_.chance(0.5) ? 0 : some_day(); }

private:
    Random& random_;
    std::vector<study::Defect>& defects_;
    std::vector<std::size_t> free_cells_;
};

void draw_defects(Random& random, study::Experiment& experiment) {
    using enum study::Defect::Kind;
    DefectDealer dealer(random, experiment);
    if (random.chance(0.2)) {
        dealer.deal(
            {.kind = leak, .size = random.between(0.02, 0.05), .day = dealer.first_or_some_day()});
    }
    if (const double lot = random.uniform(); lot < 0.1) {
        dealer.deal({.kind = joint, .size = 0.001, .day = dealer.first_or_some_day()});
    } else if (lot < 0.16) {
        dealer.deal({.kind = joint,
                     .size = 0.002,
                     .day = dealer.some_day(),
                     .growth_days = 20 + static_cast<unsigned>(random.pick(100))});
    }
    if (random.chance(0.12)) {
        dealer.deal({.kind = bleeder,
                     .size = random.chance(0.6) ? 0 : random.between(0.2, 0.8),
                     .day = dealer.first_or_some_day()});
    }
    if (const double lot = random.uniform(); lot < 0.07) {
        dealer.deal({.kind = behind, .size = random.between(0.08, 0.2)});
    } else if (lot < 0.12) {
        dealer.deal(
            {.kind = topped_up, .size = random.between(0.02, 0.08), .day = dealer.some_day()});
    } else if (lot < 0.17) {
        dealer.deal({.kind = replaced,
                     .size = random.between(0.95, 1.1),
                     .day = dealer.some_day(),
                     .lead = random.between(-0.15, 0.15)});
    }
    if (random.chance(0.5)) {
        for (std::size_t left = 1 + random.pick(experiment.hardware.setup.cell_count() / 5 + 1);
             left > 0; --left) {
            dealer.deal({.kind = joint, .size = random.between(0.0001, 0.0005)});
        }
    }
}

}  // namespace

Trial draw_trial(std::uint32_t seed) {
    Random random(seed, Random::Stream::packs);
    const sim::Make make = draw_make(random);
    Trial trial = plain_trial(seed, make, draw_size(random));
    trial.name = "drawn";
    draw_home(random, trial);
    draw_charger(random, trial);
    draw_recipe(random, trial);
    draw_variety(random, trial);
    draw_board(random, trial.experiment);
    draw_defects(random, trial.experiment);
    return trial;
}

}  // namespace cellkeeper::bench
