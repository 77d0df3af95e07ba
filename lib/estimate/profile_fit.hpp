#pragma once

#include <span>
#include <vector>

#include "core/units.hpp"
#include "estimate/ocv_curve.hpp"
#include "estimate/profiles.hpp"

// What a profile says when it is taken at face value: that a cell which reads low holds less
// charge. This is weak evidence, since curves and channels differ too, and no repetition improves
// it. So it is worked out afresh each time, and never enters a filter. Charges are shares of the
// capacity.
namespace cellkeeper {

struct ProfileFit {
    double extra_lead = 0;  ///< beyond the lead that the cell's filter has
    double error = unknown;
    double capacity = unknown;  ///< above the typical cell's
};

/// `profile_offset` is the cell's position less its lead. `lead_is_measured` says that a full
/// charge has shown the lead, so that what is left over must be capacity.
ProfileFit fit_profile(const OcvCurve& curve, const Profiles::View& profile, double profile_offset,
                       bool lead_is_measured);

/// For each cell, the part of its extra lead that differences of curve and channel cannot explain.
std::vector<double> credible_leads(const OcvCurve& curve, std::span<const ProfileFit> fits);

}  // namespace cellkeeper
