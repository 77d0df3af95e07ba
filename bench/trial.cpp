#include "trial.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "config/load.hpp"

namespace cellkeeper::bench {
namespace {

PackConfig trial_pack(sim::Make make, const PackSize& size) {
    const bool nickel = make == sim::Make::nickel;
    std::string file = fmt::format(
        "[pack.trial]\nchip = 'bq76952'\ndevice = 'sim'\ncells = {}\nchemistry = '{}'\n"
        "capacity = {}\nshunt = '0.25 mOhm'\n",
        size.cells, nickel ? "nmc" : "lfp", size.capacity_ah);
    if (size.external_bleed_a > 0) {
        file += fmt::format("[pack.trial.circuit]\nkind = 'nmos'\nbleed_resistance = {:.1f}\n",
                            (nickel ? 3.7 : 3.3) / size.external_bleed_a);
    }
    return parse_config(file, "trial").packs.front();
}

std::string defect_tag(const study::Defect& defect) {
    using enum study::Defect::Kind;
    std::string tag;
    if (defect.kind == joint) {
        const bool sound = defect.size <= study::Diagnosis::least_joint_ohm;
        tag = fmt::format("{}:{:.2f}", sound ? "busbar" : "joint", 1000 * defect.size);
    } else if (defect.kind == bleeder) {
        tag = defect.size > 0 ? fmt::format("weak:{:.2f}", defect.size) : "dead";
    } else {
        constexpr std::array names{"", "leak", "", "behind", "topped-up", "replaced"};
        tag = fmt::format("{}:{:.1f}", names.at(static_cast<std::size_t>(defect.kind)),
                          100 * defect.size);
    }
    tag += fmt::format("@c{}", defect.cell + 1);
    tag += defect.day > 0 ? fmt::format("@d{}", defect.day) : "";
    return tag + (defect.growth_days > 0 ? fmt::format("+{}d", defect.growth_days) : "");
}

}  // namespace

std::optional<study::Defect> Trial::defect(study::Defect::Kind kind) const {
    const auto found = std::ranges::find(experiment.defects, kind, &study::Defect::kind);
    return found == experiment.defects.end() ? std::nullopt : std::optional(*found);
}

Trial plain_trial(std::uint32_t seed, sim::Make make, const PackSize& size) {
    const PackConfig pack = trial_pack(make, size);
    Trial trial{.experiment = {.hardware = pack.hardware, .policy = pack.policy, .seed = seed}};
    trial.experiment.variety = study::Variety{.make = make};
    trial.experiment.charger = study::charger_limits(pack.hardware.chemistry, size.capacity_ah);
    return trial;
}

void stop_drift(Trial& trial) {
    study::Recipe& recipe = trial.experiment.recipe;
    recipe.self_discharge_range_per_month = 0;
    recipe.efficiency_deviation = 0;
    recipe.leakage_range_a = 0;
    recipe.temperature_range_k = 0;
}

void keep_from_full(Trial& trial) {
    trial.experiment.charger->lowest_soc = 0.2;
    trial.experiment.charger->highest_soc = 0.9;
}

study::Home make_home(HomeKind kind, std::uint32_t seed,
                      const std::filesystem::path& data_directory) {
    if (kind == HomeKind::synthetic) {
        return study::Home::synthetic(seed);
    }
    if (kind == HomeKind::clear) {
        return study::Home::clear_and_steady();
    }
    return study::Home::read(data_directory / (kind == HomeKind::sydney ? "pv_load_home_30min.csv"
                                                                        : "pv_load_aew_15min.csv"));
}

std::string tags_of(const Trial& trial) {
    constexpr std::array makes{"lfp", "a123-", "nmc"};
    constexpr std::array homes{"synthetic", "clear", "sydney", "swiss"};
    const study::Experiment& experiment = trial.experiment;
    const Hardware& hardware = experiment.hardware;
    const study::Recipe& recipe = experiment.recipe;
    const study::Variety& variety = *experiment.variety;
    const study::ChargerLimits& charger = *experiment.charger;
    const study::ScanErrors& scan = experiment.scan_errors;

    std::string tags = fmt::format("{}{}x{} {}", makes.at(static_cast<std::size_t>(variety.make)),
                                   hardware.setup.cell_count(), hardware.capacity_ah,
                                   homes.at(static_cast<std::size_t>(trial.home)));
    const auto tag_if = [&](bool applies, const std::string& tag) {
        tags += applies ? " " + tag : "";
    };
    tag_if(experiment.site.start_day > 0, fmt::format("start:{}", experiment.site.start_day));
    tag_if(trial.never_full(), "never-full");
    tag_if(!trial.never_full(),
           fmt::format("{}:{:.2f}", charger.absorption ? "float" : "hold", charger.constant_v));
    tag_if(!trial.drifts(), "level");
    tag_if(trial.drifts(),
           fmt::format("drift:{:.1f}", 100 * recipe.self_discharge_range_per_month));
    tag_if(recipe.imbalance_range > 0, fmt::format("apart:{:.1f}", 100 * recipe.imbalance_range));
    tag_if(recipe.mean_capacity < 0.95, fmt::format("aged:{:.0f}", 100 * recipe.mean_capacity));
    tag_if(!variety.other_make.empty(), fmt::format("mixed:{}", variety.other_make.size()));
    tag_if(hardware.circuit.kind != CircuitKind::internal,
           fmt::format("external:{:.0f}ohm", hardware.circuit.bleed_resistance_ohm));
    tag_if(experiment.bleed_gain != 1, fmt::format("bleed:{:.2f}", experiment.bleed_gain));
    tag_if(experiment.site.coldest_c() < 0,
           fmt::format("frost:{:.0f}", experiment.site.coldest_c()));
    tag_if(experiment.site.hottest_c() > 35,
           fmt::format("hot:{:.0f}", experiment.site.hottest_c()));
    tag_if(scan.ripple > 0, fmt::format("ripple:{:.2f}", scan.ripple));
    tag_if(scan.bad_scans_per_day > 0, "bad-scans");
    if (const auto& balancer = experiment.active_balancer) {
        tags += balancer->start_v > 0 ? " active:top" : " active:always";
    }
    for (const study::Defect& defect : experiment.defects) {
        tags += " " + defect_tag(defect);
    }
    return tags;
}

}  // namespace cellkeeper::bench
