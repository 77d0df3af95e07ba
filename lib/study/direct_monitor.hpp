#pragma once

#include <span>
#include <vector>

#include "chips/monitor.hpp"
#include "control/pack_model.hpp"
#include "sim/battery.hpp"
#include "study/scan.hpp"
#include "study/sensors.hpp"

namespace cellkeeper::study {

/// A monitor with a part's sensors and duties but no bus, registers or timer, for speed.
class DirectMonitor final : public Monitor {
public:
    /// Of a tap, which both senses and bleeds.
    static constexpr double lead_ohm = 0.1;

    /// `bleed_gain` is the whole board's true bleed current over the configured one.
    DirectMonitor(const sim::Battery& battery, PackModel model, Sensors sensors,
                  std::size_t thermistor_count, const Scan& scan = {}, double bleed_gain = 1);

    std::string start() override;
    Sample measure() override;
    CellSet bleed(const CellSet& cells) override;
    Stopped stop() override;
    [[nodiscard]] ErrorCounts error_counts() const override { return {}; }

    /// Of its current: 0 for a dead bleeder.
    void set_bleeder_share(std::size_t cell, double share) { bleeder_shares_[cell] = share; }

    /// Out of each cell at its present voltage, with the duty counted in.
    std::span<const double> update_bleed_currents_a();

private:
    [[nodiscard]] double lead_error_v(std::size_t cell) const;

    const sim::Battery& battery_;
    PackModel model_;
    Sensors sensors_;
    std::size_t thermistor_count_;
    Scan scan_;
    double bleed_gain_;
    std::vector<double> bleeder_shares_;
    CellSet bleeding_;
    std::vector<double> bleed_currents_a_;
    double die_rise_k_ = 0;
};

}  // namespace cellkeeper::study
