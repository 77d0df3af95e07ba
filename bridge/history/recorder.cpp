#include "bridge/history/recorder.hpp"

#include <algorithm>

#include "service/journal.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr double start_of_2024_s = 1'704'067'200;
/// Between samples that are further apart, nobody knows what flowed.
constexpr double longest_sample_step_s = 300;

Summary summarise(const Pack& pack) {
    double warmest_c = pack.warmest().value;
    for (const double temperature_c : pack.temperatures_c) {
        warmest_c = std::fmax(warmest_c, temperature_c);
    }
    const std::array<double, all_series.size()> values{
        pack.spread_v(),
        pack.lowest_cell().value,
        pack.highest_cell().value,
        pack.charge_pct,
        pack.power_w(),
        warmest_c,
        pack.bank ? unknown : static_cast<double>(pack.active_cells.size()),
        pack.current_a};

    Summary summary{.samples = 1};
    for (std::size_t index = 0; index < values.size(); ++index) {
        summary.means[index].add(values[index]);
    }
    for (const double voltage_v : pack.cell_voltages_v) {
        summary.cell_voltages_v.emplace_back().add(voltage_v);
    }
    return summary;
}

}  // namespace

void Recorder::show(const Pack& pack) {
    Track& track = tracks_[pack.name];
    track.follow_counters(pack.bled_ah);
    const double since_last_s = pack.measured_at_s - track.measured_at_s;
    if (!pack.is_online() || !is_known(pack.measured_at_s) ||
        std::exchange(track.measured_at_s, pack.measured_at_s) == pack.measured_at_s ||
        !is_clock_set(pack.measured_at_s)) {
        return;
    }
    Summary summary = summarise(pack);
    summary.recorded_s =
        since_last_s > 0 && since_last_s <= longest_sample_step_s ? since_last_s : 0;
    summary.bled_ah = std::exchange(track.newly_bled_ah, {});
    add_to_batch(minutes_, day_tier, static_cast<std::int64_t>(pack.measured_at_s), pack.name,
                 summary);
}

/// Without a real-time clock every boot begins at the same time, and their records would mix.
bool Recorder::is_clock_set(double time_s) {
    if (time_s < start_of_2024_s && !std::exchange(clock_reported_, true)) {
        journal::warning("the history waits for the clock to be set");
    }
    return time_s >= start_of_2024_s;
}

void Recorder::Track::follow_counters(const std::vector<double>& latest_ah) {
    if (latest_ah.empty() || !std::ranges::all_of(latest_ah, is_known)) {
        return;
    }
    if (counters_ah.empty()) {
        counters_ah = latest_ah;  // an earlier run of the bridge may have recorded this much
    }
    // The daemon's counters all start again together.
    if (!std::ranges::equal(counters_ah, latest_ah, std::less_equal{})) {
        counters_ah.assign(latest_ah.size(), 0);
    }
    newly_bled_ah.resize(latest_ah.size());
    for (std::size_t cell = 0; cell < latest_ah.size(); ++cell) {
        newly_bled_ah[cell] += latest_ah[cell] - counters_ah[cell];
    }
    counters_ah = latest_ah;
}

}  // namespace cellkeeper::bridge
