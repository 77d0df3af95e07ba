#pragma once

#include <expected>
#include <optional>
#include <string>

#include "bridge/can/frames.hpp"

namespace cellkeeper::bridge::can {

/// Decides which battery to speak for, and what to say of it.
class Reporter {
public:
    /// An empty `battery` stands for the only one that has limits.
    Reporter(std::string battery, double zero_current_a)
        : wanted_(std::move(battery)), zero_current_a_(zero_current_a) {}

    /// The error says why it is silent. Once it has spoken it never is again, since an inverter
    /// would go on with its last limits: without data it reports zero currents.
    std::expected<Report, std::string> report(const Packs& packs, const Packs& banks);

    /// The one that it has last spoken for.
    [[nodiscard]] std::string battery() const { return last_ ? last_->name : ""; }

private:
    [[nodiscard]] std::expected<const Pack*, std::string> choose(const Packs& packs,
                                                                 const Packs& banks) const;
    [[nodiscard]] Report report_of(const Pack& battery) const;

    std::string wanted_;
    double zero_current_a_;
    std::optional<Report> last_;
};

}  // namespace cellkeeper::bridge::can
