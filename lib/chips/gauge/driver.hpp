#pragma once

#include <memory>
#include <vector>

#include "chips/gauge/heartbeat.hpp"
#include "chips/gauge/model.hpp"
#include "chips/gauge/optional_blocks.hpp"
#include "chips/part.hpp"

namespace cellkeeper::gauge {

/// Only watches: all that it ever writes is the selection of what to read next.
class Driver final : public Monitor {
public:
    Driver(const PartTraits& part, const Model& model, ChipSetup setup, I2cBus& bus, Clock& clock);

    std::string start() override;
    Sample measure() override;
    CellSet bleed(const CellSet& cells) override;
    Stopped stop() override { return Stopped::chip_carries_on; }
    [[nodiscard]] ErrorCounts error_counts() const override { return link_->error_counts(); }

private:
    void read_temperatures(Sample& sample);
    /// Returns the gauge's count of seconds.
    double read_gauging(GaugeReport& report);
    CellSet read_bleeding(const std::vector<double>& balance_times_s);
    void refresh_identity();
    void refresh_parameters(Security security);

    const PartTraits& part_;
    const Model& model_;
    ChipSetup setup_;
    Clock& clock_;
    std::unique_ptr<Link> link_;
    OptionalBlocks optional_;
    Heartbeat heartbeat_;
    Identity identity_;
    Instant identity_due_;
    bool switches_seen_ = false;

    std::vector<GaugeParameter> parameters_;
    Instant parameters_due_;
};

}  // namespace cellkeeper::gauge
