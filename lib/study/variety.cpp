#include "study/variety.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "sim/random.hpp"

namespace cellkeeper::study {
namespace {

constexpr double widest_segment = 0.03;
constexpr double step_soc = 0.68;
constexpr double step_reach = 0.25;
constexpr double knee_reach = 0.2;
constexpr double least_slope_v = 0.002;  ///< for the whole capacity

/// A smooth error along the charge.
class Wiggle {
public:
    Wiggle(sim::Random& random, double deviation_v) {
        for (Wave& wave : waves_) {
            wave = {.amplitude_v = random.normal(deviation_v),
                    .cycles = random.between(1, 5),
                    .phase = random.uniform()};
        }
    }

    [[nodiscard]] double at_v(double soc) const {
        double sum_v = 0;
        for (const Wave& wave : waves_) {
            sum_v += wave.amplitude_v *
                     std::sin(2 * std::numbers::pi * (wave.cycles * soc + wave.phase));
        }
        return sum_v;
    }

private:
    struct Wave {
        double amplitude_v = 0;
        double cycles = 0;
        double phase = 0;
    };
    std::array<Wave, 3> waves_;
};

/// The curve's own points, and enough between them to carry a wiggle.
std::vector<double> sample_points(const sim::Curve& curve) {
    std::vector<double> points{curve.front().state_of_charge};
    for (const sim::CurvePoint& next : std::span(curve).subspan(1)) {
        const double from = points.back();
        const double width = next.state_of_charge - from;
        const int parts = static_cast<int>(std::ceil(width / widest_segment));
        for (int part = 1; part <= parts; ++part) {
            points.push_back(from + width * part / parts);
        }
    }
    return points;
}

/// Where a point of the measured curve moves to. Empty and full stay.
double moved_soc(double soc, const Departure& departure) {
    const auto nearness = [](double distance, double reach) {
        return std::max(0.0, 1 - std::abs(distance) / reach);
    };
    const double widening = departure.knee_width - 1;
    return soc + departure.step_shift * nearness(soc - step_soc, step_reach) +
           widening * (soc * nearness(soc, knee_reach) - (1 - soc) * nearness(1 - soc, knee_reach));
}

sim::Curve varied_curve(const sim::CellModel& model, const Departure& departure,
                        const Wiggle& wiggle) {
    sim::Curve curve;
    for (const double soc : sample_points(model.curve)) {
        const double middle_v = model.rest_voltage_v(soc, 0);
        const double half_gap_v = (model.rest_voltage_v(soc, 1) - middle_v) * departure.hysteresis;
        const double own_v = middle_v + departure.offset_v + wiggle.at_v(soc);
        sim::CurvePoint point{moved_soc(soc, departure), own_v - half_gap_v, own_v + half_gap_v};
        if (!curve.empty()) {
            const sim::CurvePoint& last = curve.back();
            const double rise_v = least_slope_v * (point.state_of_charge - last.state_of_charge);
            point.discharged_v = std::max(point.discharged_v, last.discharged_v + rise_v);
            point.charged_v = std::max(point.charged_v, last.charged_v + rise_v);
        }
        curve.push_back(point);
    }
    return curve;
}

Departure draw_departure(sim::Random& random, const Departure& batch, double scatter) {
    const auto factor = [&](double deviation) {
        return std::exp(random.normal(deviation * scatter));
    };
    return {.offset_v = batch.offset_v + random.normal(0.0015 * scatter),
            .step_shift = batch.step_shift + random.normal(0.008 * scatter),
            // Beyond 2, moved_soc() would fold the curve.
            .knee_width = std::min(1.8, batch.knee_width * factor(0.1)),
            .hysteresis = batch.hysteresis * factor(0.08),
            .hysteresis_span = batch.hysteresis_span * factor(0.15),
            .diffusion = batch.diffusion * factor(0.12)};
}

}  // namespace

void vary_cells(const Variety& variety, std::uint32_t seed, std::span<sim::CellTraits> cells) {
    sim::Random random(seed, sim::Random::Stream::curves);
    const sim::CellModel usual = sim::detailed_cell(variety.make);
    const sim::CellModel other = sim::detailed_cell(
        variety.make == sim::Make::prismatic ? sim::Make::a123 : sim::Make::prismatic);
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
        const bool is_other = variety.other_make.contains(cell);
        const sim::CellModel& model = is_other ? other : usual;
        Departure departure =
            draw_departure(random, is_other ? Departure{} : variety.batch, variety.scatter);
        if (variety.make == sim::Make::nickel) {
            // It has no step or knee, and a shift along its steep curve would be many millivolts.
            departure.step_shift = 0;
            departure.knee_width = 1;
        }
        sim::CellTraits& traits = cells[cell];
        traits.curve = varied_curve(model, departure, Wiggle(random, 0.0008 * variety.scatter));
        traits.hysteresis_span_factor =
            departure.hysteresis_span * model.hysteresis_span / usual.hysteresis_span;
        traits.diffusion_factor = departure.diffusion;
        // Two makes of one size differ less than the measured energy cell and power cell do.
        traits.resistance_factor *=
            std::sqrt(model.lasting_resistance_ohm_ah() / usual.lasting_resistance_ohm_ah());
    }
}

}  // namespace cellkeeper::study
