#include "bus/gauge_interface.hpp"

namespace cellkeeper::bus {

GaugeInterface::GaugeInterface(sdbus::IObject& object, const Pack& pack)
    : Gauge_adaptor(object), pack_(pack) {
    refresh();
}

Changes GaugeInterface::refresh() {
    const Estimate& estimate = pack_.status().estimate;
    const auto per_cell = [&](double CellEstimate::* value, double factor) {
        std::vector<double> values;
        values.reserve(estimate.cells.size());
        for (const CellEstimate& cell : estimate.cells) {
            values.push_back(factor * cell.*value);
        }
        return values;
    };
    Changes changes;
    changes.update("StateOfCharge", percent_, 100 * estimate.state_of_charge);
    changes.update("StateOfChargeUncertainty", uncertainty_percent_, 100 * estimate.uncertainty);
    changes.update("CellStateOfCharge", cell_percent_,
                   per_cell(&CellEstimate::state_of_charge, 100));
    changes.update("CellStateOfChargeUncertainty", cell_uncertainty_percent_,
                   per_cell(&CellEstimate::uncertainty, 100));
    changes.update("CellCapacity", capacities_ah_, per_cell(&CellEstimate::capacity_ah, 1));
    changes.update("CellSelfDischarge", self_discharge_percent_,
                   per_cell(&CellEstimate::self_discharge_per_month, 100));
    changes.update("CellExcess", excess_ah_,
                   per_cell(&CellEstimate::excess_ah, estimate.excess_known ? 1 : unknown));
    changes.update("CurrentOffset", current_offset_a_, estimate.current_offset_a);
    // Until the first poll the stored counts are not in the status, and a meter must not dip to 0.
    const bool counted = pack_.measured_at_us() != 0;
    changes.update("EnergyIn", energy_in_wh_, counted ? estimate.energy_in_wh : unknown);
    changes.update("EnergyOut", energy_out_wh_, counted ? estimate.energy_out_wh : unknown);
    changes.update("LowCells", low_cells_, estimate.low_cells.numbers());
    changes.update("LeakingCells", leaking_cells_, estimate.leaking_cells.numbers());
    return changes;
}

}  // namespace cellkeeper::bus
