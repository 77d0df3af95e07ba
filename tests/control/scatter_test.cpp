#include "control/scatter.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <random>
#include <vector>

#include <gtest/gtest.h>

#include "control/decider.hpp"
#include "control/inspection.hpp"
#include "control/spike_filter.hpp"
#include "sim/board.hpp"
#include "support/rig.hpp"

// The balancing decision on readings that no chip has filtered.
namespace cellkeeper::test::scatter {
namespace {

using ReadingError = std::function<double(std::size_t cell, Instant now)>;

/// Of a monitor that scans without a break, and converts each cell in its own slot.
ReadingError ripple_of(double frequency_hz, Duration scan, Duration slot) {
    return [=](std::size_t cell, Instant now) {
        const Instant began = now - now.time_since_epoch() % scan;
        const sim::Ripple ripple{.frequency_hz = frequency_hz};
        return 0.02 * ripple.mean_over(began + static_cast<int>(cell) * slot, slot);
    };
}

/// A resting LFP pack above its start voltage, in which cell 2 may be ahead.
struct Outcome {
    Outcome(std::size_t cells, double lead_v, const ReadingError& error_v, Duration poll = 1s) {
        PackConfig config = pack_config("bq76952", cells, "policy.strategy = 'voltage'");
        config.hardware.setup.poll_interval = poll;
        const PackModel model = config.hardware.model();
        Decider decider(model, config.policy);
        PackStatus status(cells, false);
        SpikeFilter spikes;
        CellSet bleeding;
        for (Duration time = 0s; time < 10min; time += poll) {
            const Instant now(1h + time);
            Sample sample{.current_a = 0,
                          .temperatures_c = {25},
                          .die_temperature_c = 25,
                          .bleeding = bleeding};
            for (std::size_t cell = 0; cell < cells; ++cell) {
                sample.cell_voltages_v.push_back(3.45 + (cell == 1 ? lead_v : 0) +
                                                 error_v(cell, now));
            }
            EXPECT_EQ(inspect(sample, model.chemistry), "");
            EXPECT_FALSE(spikes.is_spike(sample));
            bleeding = decider.decide(sample, now, status);
            for (const auto number : bleeding.numbers()) {
                ever.insert(number - 1);
            }
            idle += ever.empty() ? poll : 0s;
            duty += bleeding.empty() ? 0 : to_seconds(poll) / 600;
        }
    }

    CellSet ever;
    Duration idle{};  ///< before the first cell bleeds
    double duty = 0;
};

TEST(Scatter, RippleBleedsNoLevelCellButAHighOneStillBleeds) {
    for (const std::size_t cells : {4U, 16U}) {
        for (const double frequency_hz : {100.06, 99.9, 120.07}) {
            // A scan of 60 ms beats slowly against the ripple.
            for (const Duration scan : {Duration(23'440us), Duration(60ms), Duration(63ms)}) {
                const ReadingError ripple = ripple_of(frequency_hz, scan, 2930us);
                SCOPED_TRACE(testing::Message() << cells << " cells, " << frequency_hz << " Hz, "
                                                << to_seconds(scan) << " s");
                EXPECT_EQ(Outcome(cells, 0, ripple).ever, CellSet());
                const Outcome high(cells, 0.045, ripple);
                EXPECT_EQ(high.ever, CellSet::numbered({2}));
                EXPECT_GT(high.duty, 0.7);
            }
        }
    }
}

TEST(Scatter, QuickPollsDoNotHideASlowBeat) {
    EXPECT_EQ(Outcome(7, 0, ripple_of(100.06, 60ms, 2930us), 200ms).ever, CellSet());
}

TEST(Scatter, OneCellWithABadContactIsNotBled) {
    const auto rattle = [](std::size_t cell, Instant now) {
        return cell != 2 ? 0 : (now.time_since_epoch() / 1s % 2 == 0 ? 0.024 : -0.004);
    };
    EXPECT_EQ(Outcome(7, 0, rattle).ever, CellSet());
}

TEST(Scatter, AMonitorsOwnNoiseAndRealMovementDelayNothing) {
    std::mt19937 random(1);
    std::normal_distribution noise_v(0.0, 0.0005);
    const auto noise = [&](std::size_t, Instant) { return noise_v(random); };
    const auto climb = [](std::size_t cell, Instant now) {
        const double time_s = std::fmin(to_seconds(now - Instant(1h)), 10);
        return time_s * (cell == 1 ? 0.012 : 0.001);
    };
    const Outcome clean(16, 0.03, [](std::size_t, Instant) { return 0; });
    EXPECT_EQ(clean.idle, 2s);
    for (const Outcome& other : {Outcome(16, 0.03, noise), Outcome(16, 0.03, climb)}) {
        EXPECT_EQ(other.idle, clean.idle);
        EXPECT_EQ(other.duty, clean.duty);
    }
}

TEST(MeanOfScatteredReadings, S4GivesNoLeadToACellThatHasJustDropped) {
    Scatter readings(1s);
    for (int second = 0; second < 40; ++second) {
        readings.observe(std::array{3.41, 3.47, 3.45}, Instant(1s * second));
    }
    readings.observe(std::array{3.41, 3.25, 3.45}, Instant(40s));
    const std::vector<double> certain_v = readings.certain_voltages_v().value();
    EXPECT_EQ(certain_v[1], certain_v[0]);
    EXPECT_NEAR(certain_v[2] - certain_v[0], 0.04, 1e-9);
}

}  // namespace
}  // namespace cellkeeper::test::scatter
