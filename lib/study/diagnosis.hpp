#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>

#include "core/estimate.hpp"
#include "sim/battery.hpp"
#include "study/defects.hpp"

namespace cellkeeper::study {

/// How well one of the estimate's sets of cells did.
struct Finding {
    double began_day = unknown;  ///< of the fault that it should name, if there is one
    double named_day = unknown;  ///< when it first named that cell rightly
    CellSet wrongly_named;

    /// Unknown with no such fault, and infinite if it was never named.
    [[nodiscard]] double days_to_name() const;
};

/// Judges the cells that an estimate names by the truth.
class Diagnosis {
public:
    enum Kind : std::size_t { low, leaking, high_resistance, rising_resistance, failed_bleeder };
    static constexpr std::size_t kind_count = 5;
    using Findings = std::array<Finding, kind_count>;

    /// A naming is wrong unless the cell is at least so far gone.
    static constexpr double least_lag = 0.01;  ///< behind the median cell's state of charge
    static constexpr double least_joint_ohm = 0.0005;
    static constexpr double most_bleeder_share = 0.5;

    explicit Diagnosis(std::span<const Defect> defects);

    void observe(double time_days, const Estimate& estimate, const sim::Battery& battery);
    [[nodiscard]] const Findings& findings() const { return findings_; }

private:
    void expect(Kind kind, const Defect& defect);
    void judge(Kind kind, const CellSet& named, double time_days, const sim::Battery& battery);
    [[nodiscard]] bool is_true(Kind kind, std::size_t cell, double time_days,
                               const sim::Battery& battery) const;

    Findings findings_;
    std::array<std::optional<std::size_t>, kind_count> culprits_;
    std::array<CellSet, kind_count> named_before_;
};

}  // namespace cellkeeper::study
