#pragma once

#include <optional>
#include <string_view>

#include "control/status.hpp"
#include "limits/limit_settings.hpp"

namespace cellkeeper {

/// Where a pack is in its round: charging, holding the top for the balancer, then floating.
class ChargeStage {
public:
    explicit ChargeStage(double capacity_ah) : capacity_ah_(capacity_ah) {}

    /// The status must have a voltage for every cell.
    void update(const PackStatus& status, const LimitSettings& settings, Instant now);
    /// For a gap in the data, across which nothing counts as having lasted.
    void interrupt();

    [[nodiscard]] bool is_floating() const { return stage_ == Stage::floating; }
    [[nodiscard]] std::string_view name() const;

private:
    enum class Stage { charging, holding, floating };

    double capacity_ah_;
    Stage stage_ = Stage::charging;
    Instant holding_since_;
    std::optional<Instant> finished_since_;
    std::optional<Instant> discharged_since_;
};

}  // namespace cellkeeper
