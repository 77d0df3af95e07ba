#include "cases.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <stdexcept>

#include <fmt/core.h>

namespace cellkeeper::bench {
namespace {

using DefectKind = study::Defect::Kind;

constexpr std::size_t odd_cell = 4;
/// The pack is full on most days from here on, so a short run shows what a full charge does.
constexpr unsigned spring_day = 100;

struct Case {
    std::string_view name;
    void (*depart)(Trial&);
    sim::Make make = sim::Make::prismatic;
};

void add_defect(Trial& trial, study::Defect defect) {
    defect.cell = odd_cell;
    trial.experiment.defects.push_back(defect);
}

void long_tail(Trial& trial) {
    trial.experiment.charger->constant_v = 3.55;
    trial.experiment.charger->high_cutoff_v = 3.63;
    trial.experiment.site.pv_factor = 1.5;
}

void level_and_never_full(Trial& trial) {
    stop_drift(trial);
    keep_from_full(trial);
}

void clear_days(Trial& trial) {
    trial.home = HomeKind::clear;
    trial.experiment.site.load_factor = 0.6;
    trial.experiment.site.pv_factor = 0.5;
}

void clear_days_and_busbar(Trial& trial) {
    clear_days(trial);
    add_defect(trial, {.kind = DefectKind::joint, .size = 0.0003});
}

void far_behind(Trial& trial) {
    add_defect(trial, {.kind = DefectKind::behind, .size = 0.15});
    trial.days = 120;
}

void bad_scans(Trial& trial) {
    trial.experiment.scan_errors = {.ripple = 0.2, .skew_chance = 0.05, .bad_scans_per_day = 1};
}

void frost(Trial& trial) {
    trial.experiment.site = {.start_day = 300,
                             .mean_room_c = 6,
                             .season_swing_k = 13,
                             .spell_swing_k = 6,
                             .day_swing_k = 2,
                             .gradient_in_winter = 1};
}

void held(Trial& trial) {
    keep_from_full(trial);
    trial.days = 270;
}

void leaky(Trial& trial) {
    add_defect(trial, {.kind = DefectKind::leak, .size = 0.02});
}

/// It starts well ahead, so that its bleeder is needed.
void dead_bleeder(Trial& trial) {
    add_defect(trial, {.kind = DefectKind::bleeder, .size = 0});
    add_defect(trial, {.kind = DefectKind::topped_up, .size = 0.02});
}

void mixed_makes(Trial& trial) {
    trial.experiment.variety->other_make = CellSet::numbered({5, 6, 11, 16});
}

constexpr auto case_table = std::to_array<Case>({
    {"tail", long_tail},
    {"level", level_and_never_full},
    {"busbar",
     [](Trial& trial) { add_defect(trial, {.kind = DefectKind::joint, .size = 0.0005}); }},
    {"joint", [](Trial& trial) { add_defect(trial, {.kind = DefectKind::joint, .size = 0.001}); }},
    {"worsening",
     [](Trial& trial) {
         add_defect(trial,
                    {.kind = DefectKind::joint, .size = 0.002, .day = 30, .growth_days = 60});
     }},
    {"clear", clear_days},
    {"clear-busbar", clear_days_and_busbar},
    {"behind", far_behind},
    {"bad-scans", bad_scans},
    {"frost", frost},
    {"held", held},
    {"leaky", leaky},
    {"dead-bleeder", dead_bleeder},
    {"active-top",
     [](Trial& trial) { trial.experiment.active_balancer = {.current_a = 2, .start_v = 3.42}; }},
    {"active-always", [](Trial& trial) { trial.experiment.active_balancer = {.current_a = 2}; }},
    {"replaced",
     [](Trial& trial) {
         add_defect(trial, {.kind = DefectKind::replaced, .size = 1.08, .day = 60, .lead = 0.1});
     }},
    {"mixed", mixed_makes},
    {"level-nmc", stop_drift, sim::Make::nickel},
});

}  // namespace

std::vector<std::string> case_names() {
    std::vector<std::string> names;
    names.reserve(case_table.size());
    for (const Case& each : case_table) {
        names.emplace_back(each.name);
    }
    return names;
}

Trial case_trial(std::string_view name, std::uint32_t seed) {
    const auto* const found = std::ranges::find(case_table, name, &Case::name);
    if (found == case_table.end()) {
        throw std::out_of_range(fmt::format("there is no case named {}", name));
    }
    Trial trial = plain_trial(seed, found->make);
    trial.name = found->name;
    trial.experiment.site.start_day = spring_day;
    found->depart(trial);
    return trial;
}

}  // namespace cellkeeper::bench
