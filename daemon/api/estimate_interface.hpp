#pragma once

#include <dbus/gauge_adaptor.hpp>

#include "daemon/api/callers.hpp"
#include "daemon/api/changes.hpp"
#include "daemon/packs/pack.hpp"

namespace cellkeeper::api {

/// The D-Bus interface named Gauge: every pack's estimate, and what a gauge chip reports.
class EstimateInterface final : public dbus::Adaptor<org::cellkeeper::Bms1::Gauge_adaptor> {
public:
    EstimateInterface(sdbus::IObject& object, Pack& pack, Callers& callers);
    virtual ~EstimateInterface() = default;

    /// Takes the pack's latest status.
    Changes refresh();

private:
    void MarkReplaced(const std::vector<std::uint32_t>& cells) override;
    void SetStateOfCharge(const double& percent) override;

    double StateOfCharge() override { return percent_; }
    double StateOfChargeUncertainty() override { return uncertainty_percent_; }
    std::vector<double> CellStateOfCharge() override { return cell_percent_; }
    std::vector<double> CellStateOfChargeUncertainty() override {
        return cell_uncertainty_percent_;
    }
    std::vector<double> CellCapacity() override { return capacities_ah_; }
    std::vector<double> CellSelfDischarge() override { return self_discharge_percent_; }
    std::vector<double> CellExcess() override { return excess_ah_; }
    std::vector<double> CellResistance() override { return resistances_ohm_; }
    double StateOfHealth() override { return health_percent_; }
    double EquivalentCycles() override { return cycles_; }
    double CurrentOffset() override { return current_offset_a_; }
    double EnergyIn() override { return energy_in_wh_; }
    double EnergyOut() override { return energy_out_wh_; }
    std::vector<std::uint32_t> LowCells() override { return low_cells_; }
    std::vector<std::uint32_t> LeakingCells() override { return leaking_cells_; }
    std::vector<std::uint32_t> HighResistanceCells() override { return high_resistance_cells_; }
    std::vector<std::uint32_t> RisingResistanceCells() override { return rising_resistance_cells_; }
    std::vector<std::uint32_t> IneffectiveBleeders() override { return ineffective_bleeders_; }
    std::string Firmware() override { return firmware_; }
    std::string Security() override { return security_; }
    std::vector<std::string> Flags() override { return flags_; }
    std::map<std::string, std::uint32_t> Parameters() override { return parameters_; }

    void take_report(const GaugeReport& report, Changes& changes);
    void refuse_without_estimate() const;

    Pack& pack_;
    Callers& callers_;
    double percent_ = unknown;
    double uncertainty_percent_ = unknown;
    std::vector<double> cell_percent_;
    std::vector<double> cell_uncertainty_percent_;
    std::vector<double> capacities_ah_;
    std::vector<double> self_discharge_percent_;
    std::vector<double> excess_ah_;
    std::vector<double> resistances_ohm_;
    double health_percent_ = unknown;
    double cycles_ = unknown;
    double current_offset_a_ = unknown;
    double energy_in_wh_ = unknown;
    double energy_out_wh_ = unknown;
    std::vector<std::uint32_t> low_cells_;
    std::vector<std::uint32_t> leaking_cells_;
    std::vector<std::uint32_t> high_resistance_cells_;
    std::vector<std::uint32_t> rising_resistance_cells_;
    std::vector<std::uint32_t> ineffective_bleeders_;
    std::string firmware_;
    std::string security_;
    std::vector<std::string> flags_;
    std::map<std::string, std::uint32_t> parameters_;
};

}  // namespace cellkeeper::api
