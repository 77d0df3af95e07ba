#include "chips/bq7690x/timing.hpp"

#include "chips/common/loop_slow.hpp"
#include "chips/common/scale.hpp"

namespace cellkeeper::bq7690x {
namespace {

constexpr Duration slowest_slot = 2930us;
constexpr unsigned scans_per_temperature = 5;  // the shared slot cycles through five inputs
constexpr double default_balance_delay_s = 0.001;

Scale balance_delays_s() {
    return {.values = {0, 0.001, 0.002, 0.004, 0.008, 0.016, 0.032, 0.064}};
}

Duration slot(const ChipSetup& setup) {
    return slowest_slot / (1 << setup.adc_speed);
}

/// One slot per cell and a shared one.
Duration scan(const ChipSetup& setup) {
    return slot(setup) * static_cast<int>(setup.cell_count() + 1);
}

Duration bleeding_scan(const ChipSetup& setup, unsigned loop_slow) {
    return scan(setup) * (2 << loop_slow);
}

}  // namespace

std::uint32_t balance_delay_code(const ChipSetup& setup) {
    return Limit{"balance_delay", setup.balance_delay_s.value_or(default_balance_delay_s), "s"}
        .code_at_or_above(balance_delays_s());
}

LoopTiming loop_timing(const ChipSetup& setup) {
    const unsigned loop_slow = setup.loop_slow.value_or(
        slowest_loop_within(scans_per_temperature * bleeding_scan(setup, 0), setup.poll_interval));
    const Duration period = bleeding_scan(setup, loop_slow);
    const Duration delay = from_seconds(balance_delays_s().values[balance_delay_code(setup)]);
    const Duration idle_scan = scan(setup) * (1 << setup.idle_loop_slow);
    const double duty = to_seconds(period - scan(setup)) / to_seconds(period + delay);
    return {.loop_slow = loop_slow,
            .duties = std::vector(setup.cell_count(), duty),
            .idle_scan = idle_scan,
            .bleeding_scan = period + delay,
            .settle = period + delay + 2 * idle_scan};
}

}  // namespace cellkeeper::bq7690x
