#pragma once

#include <vector>

#include "control/mean_current.hpp"
#include "control/pack_model.hpp"
#include "control/status.hpp"
#include "estimate/estimator.hpp"

namespace cellkeeper {

/// Counts the charge that is bled, and feeds the estimator with the samples that can be believed.
class Bookkeeper {
public:
    explicit Bookkeeper(const PackModel& model);

    /// Call it with each inspected sample while `status` still holds the one before. It updates
    /// the status's bled charge and estimate, and raises the estimate's alarms in the sample.
    void enter(Sample& sample, Instant now, PackStatus& status);

    /// Call it whenever a bleeder is, or has until now been, told to be on.
    void note_bleeding(Instant now) { clean_from_ = now + model_.timing.settle; }

    /// Call it whenever a mask has been written.
    void note_mask_written(const CellSet& cells, Instant now);

    /// A reading between two polls.
    void note_current(double current_a, Instant now) { mean_current_.add(current_a, now); }

    /// Call it after each start of the chip.
    void restart();

    [[nodiscard]] Estimator& estimator() { return estimator_; }
    [[nodiscard]] const Estimator& estimator() const { return estimator_; }

private:
    void count_bled_charge(const CellSet& read_back, Instant now, PackStatus& status);

    const PackModel& model_;
    Estimator estimator_;
    Instant last_poll_;
    Instant clean_from_;
    std::vector<double> unreported_bled_ah_;
    MeanCurrent mean_current_;

    // Some chips act on a mask late, and read back one that they refuse for a while. There a cell
    // bleeds for as long as it is told to, once the read-back has outlasted that while.
    CellSet commanded_;
    Instant read_back_counts_from_;
    CellSet confirmed_;
    std::vector<double> unconfirmed_ah_;
};

}  // namespace cellkeeper
