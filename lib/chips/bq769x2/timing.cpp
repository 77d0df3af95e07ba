#include "chips/bq769x2/timing.hpp"

#include <algorithm>

#include "chips/common/loop_slow.hpp"

namespace cellkeeper::bq769x2 {
namespace {

constexpr Duration slow_step = 3ms;
constexpr unsigned loops_per_temperature = 3;
constexpr Duration mask_delay = 1s;

/// One per input, used or not, two for the rest, and up to three for thermistors. The top input
/// always holds a cell.
unsigned steps_per_loop(const ChipSetup& setup) {
    return setup.inputs.back() + 2 +
           std::min(3U, static_cast<unsigned>(setup.thermistors.size() +
                                              setup.board_thermistors.size()));
}

/// A switch is open from the measurement of the cell below it to that of the cell above.
unsigned steps_lost(const std::vector<unsigned>& inputs, std::size_t cell) {
    return inputs[std::min(cell + 1, inputs.size() - 1)] - inputs[cell == 0 ? 0 : cell - 1] + 1;
}

}  // namespace

LoopTiming loop_timing(const ChipSetup& setup) {
    const unsigned steps = steps_per_loop(setup);
    const Duration loop = slow_step / (1 << setup.adc_speed) * steps;

    LoopTiming timing;
    timing.loop_slow = setup.loop_slow.value_or(
        slowest_loop_within(loops_per_temperature * loop, setup.poll_interval));
    timing.idle_scan = loop * (1 << setup.idle_loop_slow);
    timing.bleeding_scan = loop * (1 << timing.loop_slow);
    timing.settle = mask_delay + timing.bleeding_scan + timing.idle_scan;
    timing.refusal = mask_delay + 100ms;
    for (std::size_t cell = 0; cell < setup.cell_count(); ++cell) {
        timing.duties.push_back(1 - static_cast<double>(steps_lost(setup.inputs, cell)) /
                                        (steps << timing.loop_slow));
    }
    return timing;
}

}  // namespace cellkeeper::bq769x2
