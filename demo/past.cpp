// Gives the demo's packs a past. It runs each through some days in a simulated home, under the real
// controller, and leaves the learned state and the history for the daemon and the bridge. It prints
// the `sim` tables with which the packs carry on from there.

#include <algorithm>
#include <cstdio>
#include <span>

#include <fmt/format.h>
#include <sysexits.h>

#include "bridge/history/archive.hpp"
#include "bridge/history/recorder.hpp"
#include "config/load.hpp"
#include "store/learned_store.hpp"
#include "study/simulation.hpp"

namespace cellkeeper::demo {
namespace {

namespace fs = std::filesystem;

/// From a midnight to a morning, when the sun has begun to charge the pack.
constexpr std::size_t past_minutes = 6 * 24 * 60 + 8 * 60;
constexpr unsigned late_spring_day = 140;
constexpr double imbalance_at_start = 0.03;

/// A pack, minute by minute.
using Minutes = std::vector<bridge::Pack>;

bridge::Pack as_the_bridge_sees(const PackConfig& pack, const PackStatus& status) {
    const auto bleeding = status.sample.bleeding.numbers();
    return {.name = pack.name,
            .capacity_ah = pack.hardware.capacity_ah,
            .state = "online",
            .cell_voltages_v = status.sample.cell_voltages_v,
            .voltage_v = status.sample.pack_voltage_v,
            .current_a = status.sample.current_a,
            .temperatures_c = status.sample.temperatures_c,
            .active_cells = {bleeding.begin(), bleeding.end()},
            .bled_ah = status.bled_ah,
            .charge_pct = 100 * status.estimate.state_of_charge};
}

void hand_over(const PackConfig& pack, study::Simulation& simulation, const fs::path& directory) {
    const Hardware& hardware = pack.hardware;
    if (!hardware.part->traits().measures_current()) {
        return;  // it learns nothing, and starts nearly full so that it has something to balance
    }
    LearnedStore store(pack, directory / "state", {});
    store.keep({.learned = simulation.controller().learned(), .measured = Moment::now()});
    store.finish();

    std::vector<double> rest_voltages_v;
    for (std::size_t cell = 0; cell < simulation.battery().cell_count(); ++cell) {
        const sim::CellTraits ideal{.capacity_ah = hardware.capacity_ah,
                                    .state_of_charge = simulation.battery().state_of_charge(cell)};
        rest_voltages_v.push_back(sim::Battery(sim::ideal_cell(hardware.chemistry),
                                               ideal.capacity_ah, std::span(&ideal, 1))
                                      .voltage_v(0));
    }
    fmt::print(
        "[pack.{}.sim]\ncell_voltages = [{:.5f}]\ntemperature = {:.1f}\ncurrent_file = '{}'\n",
        pack.name, fmt::join(rest_voltages_v, ", "), simulation.battery().temperature_c(),
        (directory / (pack.name + ".current")).native());
}

Minutes live_through_past(const PackConfig& pack, std::uint32_t seed, const fs::path& directory) {
    const study::Home home = study::Home::synthetic(1);
    study::Simulation simulation({.hardware = pack.hardware,
                                  .policy = pack.policy,
                                  .recipe = {.imbalance_range = imbalance_at_start},
                                  .seed = seed,
                                  .step = 1min,
                                  .site = {.start_day = late_spring_day}},
                                 home);
    Minutes minutes;
    while (minutes.size() < past_minutes) {
        simulation.run_day([&] {
            if (minutes.size() < past_minutes) {
                minutes.push_back(as_the_bridge_sees(pack, simulation.controller().status()));
                if (minutes.size() == past_minutes) {
                    hand_over(pack, simulation, directory);
                }
            }
        });
    }
    return minutes;
}

/// The history takes a bank's extremes from the lists of readings as it does a pack's.
void add_to_bank(bridge::Pack& bank, const bridge::Pack& pack) {
    const double weight = pack.capacity_ah / (bank.capacity_ah += pack.capacity_ah);
    bank.charge_pct = std::lerp(bank.charge_pct, pack.charge_pct, weight);
    bank.current_a += pack.current_a;
    bank.cell_voltages_v.insert(bank.cell_voltages_v.end(), pack.cell_voltages_v.begin(),
                                pack.cell_voltages_v.end());
}

void record(Minutes& minutes, const std::string& name, bridge::Archive& archive) {
    constexpr std::size_t minutes_per_write = 120;
    const std::int64_t now_s = std::chrono::system_clock::now().time_since_epoch() / 1s;
    bridge::Recorder recorder;
    for (std::size_t left = minutes.size(); bridge::Pack & pack : minutes) {
        const std::int64_t time_s = now_s - 60 * static_cast<std::int64_t>(--left);
        pack.name = name;
        pack.measured_at_s = static_cast<double>(time_s);
        recorder.show(pack);
        if (left % minutes_per_write == 0) {
            archive.add(recorder.take());
            archive.write(time_s);
        }
    }
}

/// Any packs after the first are in one bank with it.
void make_past(const fs::path& directory) {
    const Config config = load_config(directory / "cellkeeper.toml");
    bridge::Archive archive(directory / "history");
    Minutes bank;
    for (std::uint32_t seed = 0; const PackConfig& pack : config.packs) {
        Minutes minutes = live_through_past(pack, ++seed, directory);
        record(minutes, pack.name, archive);
        for (std::size_t minute = 0; minute < bank.size(); ++minute) {
            add_to_bank(bank[minute], minutes[minute]);
        }
        if (bank.empty()) {
            bank = std::move(minutes);
        }
    }
    if (const std::string& name = config.packs.front().bank; !name.empty()) {
        record(bank, name, archive);
    }
}

}  // namespace
}  // namespace cellkeeper::demo

int main(int argc, char** argv) try {
    if (argc != 2) {
        std::fputs("usage: demo-past DIR, where DIR holds cellkeeper.toml\n", stderr);
        return EX_USAGE;
    }
    cellkeeper::demo::make_past(argv[1]);
    return EX_OK;
} catch (const std::exception& error) {
    std::fprintf(stderr, "demo-past: %s\n", error.what());
    return EX_SOFTWARE;
}
