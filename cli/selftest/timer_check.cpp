#include "cli/selftest/timer_check.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include <fmt/core.h>

namespace cellkeeper::cli::selftest {
namespace {

/// Of the timer's length, either way.
constexpr double timer_tolerance = 0.25;

/// For a chip that has confirmed the cell.
Verdict await_timer(Bench& bench, std::size_t cell, Duration timer) {
    TappedMonitor& monitor = bench.monitor();
    monitor.withhold_keep_alive();
    const double timer_s = to_seconds(timer);
    for (;;) {
        const Sample sample = bench.poll();
        if (!monitor.withholds_keep_alive()) {
            return inconclusive("The guard stopped the bleeding first. Run the test again.");
        }
        const double silent_s = to_seconds(bench.link().now() - monitor.mask_sent_at());
        if (!sample.bleeding.contains(cell)) {
            const std::string seen = fmt::format(
                "The chip stopped bleeding {:.1f} s after the last command; its timer is {:.0f} s.",
                silent_s, timer_s);
            return silent_s >= (1 - timer_tolerance) * timer_s
                       ? passed(seen)
                       : inconclusive(seen + " One of its own limits may have stopped it sooner.");
        }
        if (silent_s > (1 + timer_tolerance) * timer_s) {
            return failed(fmt::format(
                "The chip was still bleeding {:.0f} s after the last command, and should have "
                "stopped after {:.0f} s. If this computer fails, a cell may be drained: remove any "
                "second bus master, and do not leave the pack balancing unattended.",
                silent_s, timer_s));
        }
    }
}

}  // namespace

Verdict check_timer(const PartTraits& part, Bench& bench, Owner& owner) {
    if (bench.model().timing.host_pauses) {
        return inconclusive(
            "Each measurement interrupts this chip's timer, and no cell may bleed unmeasured for "
            "as "
            "long as it runs. To check it, measure across a bleed resistor and unplug the serial "
            "cable during cellctl balance.");
    }
    if (part.bleed_timer == Duration::zero()) {
        return inconclusive(
            "This chip has no timer: if the computer fails, a cell goes on bleeding. Feed the "
            "computer from the pack, and enable its hardware watchdog.");
    }
    const std::vector<double> cells_v = bench.poll().cell_voltages_v;
    const auto cell = static_cast<std::size_t>(std::ranges::max_element(cells_v) - cells_v.begin());
    owner.tell(fmt::format("waiting {:.0f} s for the chip's timer to stop cell {}",
                           to_seconds(part.bleed_timer), cell + 1));

    bench.request(CellSet{}.with(cell));
    const Sample started = bench.settled_samples(1).front();
    Verdict verdict = started.bleeding.contains(cell)
                          ? await_timer(bench, cell, part.bleed_timer)
                          : inconclusive(fmt::format("Cell {} did not bleed ({}).", cell + 1,
                                                     describe(bench.status().reasons[cell])));
    bench.request({});
    bench.settled_samples(1);
    return verdict;
}

}  // namespace cellkeeper::cli::selftest
