#include "cli/selftest/noise_check.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "cli/selftest/statistics.hpp"

namespace cellkeeper::cli::selftest {
namespace {

/// More than this blurs the 10 mV or so at which balancing stops.
constexpr double noise_limit_v = 0.003;
constexpr std::size_t fewest_steps = 30;
/// A chip reads its cells one after the other, so each meets ripple at another phase. Any two
/// others can stand for one sine wave, and a third for the load.
constexpr std::size_t most_witnesses = 4;
constexpr std::size_t fewest_witnesses = 2;
/// Of a cell's scatter: if the witnesses leave more than this unexplained, it is the cell's own.
constexpr double own_share = 0.6;

/// For each cell, its steps from one sample to the next, which leave a slow drift out.
std::vector<Series> steps_of(const Samples& samples) {
    std::vector<Series> steps_v(samples.empty() ? 0 : samples.front().cell_voltages_v.size());
    for (std::size_t index = 1; index < samples.size(); ++index) {
        const Series& before_v = samples[index - 1].cell_voltages_v;
        const Series& after_v = samples[index].cell_voltages_v;
        if (std::ranges::all_of(before_v, is_known) && std::ranges::all_of(after_v, is_known)) {
            for (std::size_t cell = 0; cell < steps_v.size(); ++cell) {
                steps_v[cell].push_back(after_v[cell] - before_v[cell]);
            }
        }
    }
    return steps_v;
}

double dot(const Series& one, const Series& other) {
    return std::inner_product(one.begin(), one.end(), other.begin(), 0.0);
}

/// Takes out of `series` as much of `pattern` as fits it best.
void remove_pattern(Series& series, const Series& pattern) {
    const double power = dot(pattern, pattern);
    const double share = power > 1e-15 ? dot(series, pattern) / power : 0;
    for (std::size_t index = 0; index < series.size(); ++index) {
        series[index] -= share * pattern[index];
    }
}

/// The standard deviation of a reading that takes these steps.
double scatter_v(const Series& steps_v) {
    return deviation_of(steps_v) / std::numbers::sqrt2;
}

/// What is left after a least-squares fit to the nearest cells.
double own_scatter_v(const std::vector<Series>& steps_v, std::size_t cell) {
    const std::size_t count = std::min(most_witnesses + 1, steps_v.size());
    const std::size_t first = std::min(cell - std::min(cell, count / 2), steps_v.size() - count);
    Series rest_v = steps_v[cell];
    std::vector<Series> patterns;
    for (std::size_t witness = first; witness < first + count; ++witness) {
        if (witness != cell) {
            Series pattern = steps_v[witness];
            for (const Series& earlier : patterns) {
                remove_pattern(pattern, earlier);
            }
            remove_pattern(rest_v, pattern);
            patterns.push_back(std::move(pattern));
        }
    }
    return scatter_v(rest_v);
}

}  // namespace

Verdict judge_noise(const Samples& samples) {
    const std::vector<Series> steps_v = steps_of(samples);
    if (steps_v.empty() || steps_v.front().size() < fewest_steps) {
        return inconclusive("Too few readings came to tell their noise.");
    }
    double worst_v = 0;
    CellSet noisy;
    for (std::size_t cell = 0; cell < steps_v.size(); ++cell) {
        const double total_v = scatter_v(steps_v[cell]);
        worst_v = std::max(worst_v, total_v);
        if (steps_v.size() > fewest_witnesses &&
            own_scatter_v(steps_v, cell) > std::max(noise_limit_v, own_share * total_v)) {
            noisy.insert(cell);
        }
    }
    const std::string seen = fmt::format(
        "The readings scatter by up to {:.1f} mV (one standard deviation), and {:.0f} "
        "mV is allowed.",
        1000 * worst_v, 1000 * noise_limit_v);
    if (worst_v <= noise_limit_v) {
        return passed(seen);
    }
    if (noisy.empty()) {
        return inconclusive(seen +
                            " Ripple or a changing load could explain that. Switch off inverters "
                            "and chargers, and run the test again.");
    }
    return failed(
        fmt::format("{} It is not ripple or load, which the cells would share. Check the taps and "
                    "the input filters of cell {}, and keep their wires away from power cables.",
                    seen, noisy.to_string()));
}

}  // namespace cellkeeper::cli::selftest
