#pragma once

#include <dbus/gauge_adaptor.hpp>

#include "daemon/api/changes.hpp"
#include "daemon/packs/pack.hpp"

namespace cellkeeper::api {

/// The D-Bus interface named Gauge: every pack's estimate, and what a gauge chip reports.
class EstimateInterface final : public dbus::Adaptor<org::cellkeeper::Bms1::Gauge_adaptor> {
public:
    EstimateInterface(sdbus::IObject& object, const Pack& pack);
    virtual ~EstimateInterface() = default;

    /// Takes the pack's latest status.
    Changes refresh();

private:
    double StateOfCharge() override { return percent_; }
    double StateOfChargeUncertainty() override { return uncertainty_percent_; }
    std::vector<double> CellStateOfCharge() override { return cell_percent_; }
    std::vector<double> CellStateOfChargeUncertainty() override {
        return cell_uncertainty_percent_;
    }
    std::vector<double> CellCapacity() override { return capacities_ah_; }
    std::vector<double> CellSelfDischarge() override { return self_discharge_percent_; }
    std::vector<double> CellExcess() override { return excess_ah_; }
    double CurrentOffset() override { return current_offset_a_; }
    double EnergyIn() override { return energy_in_wh_; }
    double EnergyOut() override { return energy_out_wh_; }
    std::vector<std::uint32_t> LowCells() override { return low_cells_; }
    std::vector<std::uint32_t> LeakingCells() override { return leaking_cells_; }
    std::string Firmware() override { return firmware_; }
    std::string Security() override { return security_; }
    std::vector<std::string> Flags() override { return flags_; }
    std::map<std::string, std::uint32_t> Parameters() override { return parameters_; }

    void take_report(const GaugeReport& report, Changes& changes);

    const Pack& pack_;
    double percent_ = unknown;
    double uncertainty_percent_ = unknown;
    std::vector<double> cell_percent_;
    std::vector<double> cell_uncertainty_percent_;
    std::vector<double> capacities_ah_;
    std::vector<double> self_discharge_percent_;
    std::vector<double> excess_ah_;
    double current_offset_a_ = unknown;
    double energy_in_wh_ = unknown;
    double energy_out_wh_ = unknown;
    std::vector<std::uint32_t> low_cells_;
    std::vector<std::uint32_t> leaking_cells_;
    std::string firmware_;
    std::string security_;
    std::vector<std::string> flags_;
    std::map<std::string, std::uint32_t> parameters_;
};

}  // namespace cellkeeper::api
