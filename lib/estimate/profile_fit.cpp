#include "estimate/profile_fit.hpp"

#include <algorithm>
#include <cmath>

#include "estimate/kalman.hpp"
#include "estimate/median.hpp"

namespace cellkeeper {
namespace {

constexpr double usual_lead = 0.05;
constexpr double usual_capacity = 0.02;

// A sloped curve: how level cells differ in voltage, all along the curve and from place to place.
constexpr double offset_error_v = 0.0025;
constexpr double shape_error_v = 0.002;
constexpr double independent_bands = 4;

// A flat curve tells of charge only near empty. A lead that is measured there does no harm, since
// bleeding it off leaves the first cell to empty as it was.
constexpr double flat_above = 0.33;
constexpr double flat_error = 0.014;

constexpr double credible_deviations = 2.5;

ProfileFit fit_flat(const OcvCurve& curve, const Profiles::View& profile, double profile_offset,
                    bool lead_is_measured) {
    double count = 0;
    double extras = 0;
    double depths = 0;
    for (std::size_t band = 0; band < VoltageBands::per_branch; ++band) {
        const double typical_v = profile.bands.middle_v(band);
        const double typical = curve.state_of_charge_on(-1, typical_v);
        const double own = curve.state_of_charge_on(-1, typical_v + profile.distances_v[band]);
        if (is_known(own) && std::min(own, typical) < flat_above - 0.05) {
            const double lead_then = profile.positions[band] - profile_offset;
            count += 1;
            extras += std::min(own, flat_above) - std::min(typical, flat_above) - lead_then;
            depths += 1 - std::min(typical, flat_above);
        }
    }
    if (count == 0) {
        return {};
    }
    const double extra = extras / count;
    if (!lead_is_measured) {
        return {.extra_lead = extra, .error = flat_error};
    }
    const double depth = depths / count;
    const double spread = squared(usual_capacity) + squared(extra) / 4;
    return {.error = flat_error,
            .capacity = extra * depth * spread / (squared(depth) * spread + squared(flat_error))};
}

ProfileFit fit_sloped(const OcvCurve& curve, const Profiles::View& profile, double profile_offset) {
    enum Quantity : std::size_t { lead, capacity };
    Kalman<2> fit({usual_lead, usual_capacity});
    const auto visited = static_cast<double>(std::ranges::count_if(profile.distances_v, is_known));
    if (visited == 0) {
        return {};
    }
    double slopes_v = 0;
    for (std::size_t band = 0; band < VoltageBands::count; ++band) {
        if (!is_known(profile.distances_v[band])) {
            continue;
        }
        const double branch = VoltageBands::branch_of(band);
        const double typical_v = profile.bands.middle_v(band);
        const double typical = curve.state_of_charge_on(branch, typical_v);
        const double own = curve.state_of_charge_on(branch, typical_v + profile.distances_v[band]);
        const double extra = own - typical - (profile.positions[band] - profile_offset);
        const double slope_v = profile.bands.slope_v(band);
        const double variance = squared(shape_error_v / slope_v) + squared(0.15 * (own - typical));
        const Kalman<2>::Row weights{1, 1 - typical};
        fit.correct(weights, extra - fit.mean(weights),
                    variance * std::max(1.0, visited / independent_bands));
        slopes_v += slope_v;
    }
    return {.extra_lead = fit.mean(lead),
            .error = std::hypot(fit.deviation(lead), offset_error_v * visited / slopes_v),
            .capacity = fit.mean(capacity)};
}

/// The share of a value that is believed: none up to the limit, and soon nearly all of it.
double believed_share(double value, double limit) {
    return value > limit ? 1 - squared(squared(limit / value)) : 0;
}

}  // namespace

ProfileFit fit_profile(const OcvCurve& curve, const Profiles::View& profile, double profile_offset,
                       bool lead_is_measured) {
    return curve.is_flat() ? fit_flat(curve, profile, profile_offset, lead_is_measured)
                           : fit_sloped(curve, profile, profile_offset);
}

std::vector<double> credible_leads(const OcvCurve& curve, std::span<const ProfileFit> fits) {
    std::vector<double> leads = values_of(fits, &ProfileFit::extra_lead);
    const Bulk bulk(leads);
    for (std::size_t cell = 0; cell < leads.size(); ++cell) {
        const double lead = leads[cell] - bulk.median;
        const double limit = credible_deviations * fits[cell].error;
        if (!is_known(limit)) {
            leads[cell] = 0;
        } else if (curve.is_flat()) {
            leads[cell] = lead - std::clamp(lead, -limit, limit);
        } else {
            // In a pack that is scattered all over, even a small lead is likely to be real.
            leads[cell] = lead * std::max(believed_share(std::abs(lead), limit),
                                          believed_share(bulk.deviation, limit / 2));
        }
    }
    return leads;
}

}  // namespace cellkeeper
