#include "daemon/api/estimate_interface.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "daemon/api/call_checks.hpp"
#include "daemon/api/errors.hpp"

namespace cellkeeper::api {
namespace {

// An estimate that moves by more than this in one poll is signalled at once.
constexpr double step_percent = 0.1;
constexpr double offset_step_a = 0.01;

/// Or every estimate would be signalled at every poll, for a change in its tenth digit.
double rounded(double value, double steps_per_unit) {
    return std::round(value * steps_per_unit) / steps_per_unit;
}

double as_percent(double share) {
    return rounded(100 * share, 100);
}

double as_amount(double value) {
    return rounded(value, 10'000);
}

double as_ohms(double value) {
    return rounded(value, 1'000'000);
}

}  // namespace

EstimateInterface::EstimateInterface(sdbus::IObject& object, Pack& pack, Callers& callers)
    : Adaptor(object), pack_(pack), callers_(callers) {
    refresh();
}

Changes EstimateInterface::refresh() {
    const Estimate& estimate = pack_.status().estimate;
    // A pack without estimates, such as a chain, still has an unknown for each cell.
    const bool measured = pack_.measured_at_us() != 0;
    const std::size_t cell_count = measured ? pack_.config().hardware.setup.cell_count() : 0;
    const auto per_cell = [&](double CellEstimate::* value, double (*publish)(double)) {
        std::vector values(cell_count, unknown);
        for (std::size_t cell = 0; cell < std::min(cell_count, estimate.cells.size()); ++cell) {
            values[cell] = publish(estimate.cells[cell].*value);
        }
        return values;
    };
    const double step_ah = pack_.config().hardware.capacity_ah * step_percent / 100;
    Changes changes;
    changes.update_creeping("StateOfCharge", percent_, as_percent(estimate.state_of_charge),
                            step_percent);
    changes.update_creeping("StateOfChargeUncertainty", uncertainty_percent_,
                            as_percent(estimate.uncertainty), step_percent);
    changes.update_creeping("CellStateOfCharge", cell_percent_,
                            per_cell(&CellEstimate::state_of_charge, as_percent), step_percent);
    changes.update_creeping("CellStateOfChargeUncertainty", cell_uncertainty_percent_,
                            per_cell(&CellEstimate::uncertainty, as_percent), step_percent);
    changes.update_creeping("CellCapacity", capacities_ah_,
                            per_cell(&CellEstimate::capacity_ah, as_amount), step_ah);
    changes.update_creeping("CellSelfDischarge", self_discharge_percent_,
                            per_cell(&CellEstimate::self_discharge_per_month, as_percent),
                            step_percent);
    changes.update_creeping("CellExcess", excess_ah_,
                            estimate.excess_known ? per_cell(&CellEstimate::excess_ah, as_amount)
                                                  : std::vector(cell_count, unknown),
                            step_ah);
    changes.update_creeping("CellResistance", resistances_ohm_,
                            per_cell(&CellEstimate::resistance_ohm, as_ohms), Changes::any_step);
    changes.update_creeping("StateOfHealth", health_percent_, as_percent(estimate.state_of_health),
                            step_percent);
    changes.update_creeping("CurrentOffset", current_offset_a_,
                            as_amount(estimate.current_offset_a), offset_step_a);
    // Until the first poll the stored counts are not in the status, and a meter must not dip to 0.
    const bool counted = measured && pack_.config().hardware.part->traits().measures_current();
    changes.update_creeping("EnergyIn", energy_in_wh_,
                            counted ? as_amount(estimate.energy_in_wh) : unknown,
                            Changes::any_step);
    changes.update_creeping("EnergyOut", energy_out_wh_,
                            counted ? as_amount(estimate.energy_out_wh) : unknown,
                            Changes::any_step);
    changes.update_creeping("EquivalentCycles", cycles_,
                            counted ? as_amount(estimate.equivalent_cycles) : unknown,
                            Changes::any_step);
    changes.update("LowCells", low_cells_, estimate.low_cells.numbers());
    changes.update("LeakingCells", leaking_cells_, estimate.leaking_cells.numbers());
    changes.update("HighResistanceCells", high_resistance_cells_,
                   estimate.high_resistance_cells.numbers());
    changes.update("RisingResistanceCells", rising_resistance_cells_,
                   estimate.rising_resistance_cells.numbers());
    changes.update("IneffectiveBleeders", ineffective_bleeders_,
                   estimate.ineffective_bleeders.numbers());
    take_report(pack_.status().sample.gauge_report, changes);
    return changes;
}

void EstimateInterface::take_report(const GaugeReport& report, Changes& changes) {
    std::map<std::string, std::uint32_t> parameters;
    for (const auto& [key, value] : report.parameters) {
        parameters.emplace(key, value);
    }
    changes.update("Firmware", firmware_, report.firmware);
    changes.update("Security", security_, std::string(report.security));
    changes.update("Flags", flags_, {report.flags.begin(), report.flags.end()});
    changes.update("Parameters", parameters_, parameters);
}

void EstimateInterface::MarkReplaced(const std::vector<std::uint32_t>& cells) {
    const CellSet replaced = checked_cells(cells, pack_);
    refuse_without_estimate();
    pack_.correct({.changed_cells = replaced}, callers_.current());
}

void EstimateInterface::SetStateOfCharge(const double& percent) {
    if (!std::isfinite(percent) || percent < 0 || percent > 100) {
        throw named_error("InvalidValue",
                          fmt::format("a state of charge is 0 to 100 %, not {:g} %", percent));
    }
    refuse_without_estimate();
    pack_.correct({.state_of_charge = percent / 100}, callers_.current());
}

void EstimateInterface::refuse_without_estimate() const {
    const Hardware& hardware = pack_.config().hardware;
    const PartTraits& part = hardware.part->traits();
    if (part.is_gauge()) {
        throw named_error("NotSupported",
                          fmt::format("a {} works out its own state of charge", part.name));
    }
    if (!part.measures_current()) {
        throw named_error(
            "NotSupported",
            fmt::format("a {} measures no current, so there is no estimate to correct", part.name));
    }
    if (!hardware.model().curve) {
        throw named_error("NotSupported",
                          "the pack has no voltage curve, so there is no estimate to correct; give "
                          "it an ocv_curve");
    }
    refuse_if_offline(pack_);
    if (!is_known(pack_.status().estimate.state_of_charge)) {
        throw named_error("Offline", "the pack has no usable readings yet; see cellctl status");
    }
}

}  // namespace cellkeeper::api
