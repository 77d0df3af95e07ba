#pragma once

#include <algorithm>
#include <cstddef>

#include "balance/circuit.hpp"
#include "chips/part.hpp"
#include "core/chemistry.hpp"
#include "estimate/ocv_curve.hpp"

namespace cellkeeper {

/// What the controller knows of its pack's hardware.
struct PackModel {
    PackModel(const Part& part, const ChipSetup& setup, const Circuit& board, Chemistry cells,
              double cell_capacity_ah, const std::optional<OcvCurve>& own_curve)
        : cell_count(setup.cell_count()),
          chips(setup.chips()),
          is_gauge(part.traits().is_gauge()),
          takes_a_rule(part.traits().chooser == Chooser::host_or_chip),
          measures_current(part.traits().measures_current()),
          fets_in_series(!setup.protection || setup.protection->fet_layout != FetLayout::parallel),
          has_fet_thermistor(std::ranges::count(setup.board_thermistors, ThermistorPlace::fets,
                                                &Thermistor::place) > 0),
          chemistry(traits_of(cells)),
          capacity_ah(cell_capacity_ah),
          curve(own_curve ? own_curve : OcvCurve::built_in(cells)),
          circuit(board, part.traits().bleed_switch),
          timing(part.timing(setup)),
          poll_interval(setup.poll_interval) {}

    [[nodiscard]] ChipEnds ends_of(std::size_t cell) const {
        const CellRange& chip = range_with(cell, chips);
        return {.bottom = cell == chip.first, .top = cell + 1 == chip.end()};
    }

    /// With the chip's duty counted in.
    [[nodiscard]] double mean_bleed_current_a(std::size_t cell, double cell_v) const {
        return circuit.bleed_current_a(cell_v, ends_of(cell)) * timing.duties[cell];
    }

    std::size_t cell_count;
    std::vector<CellRange> chips;
    bool is_gauge;
    bool takes_a_rule;  ///< the chip can balance by itself, by an AutonomousRule
    bool measures_current;
    bool fets_in_series;
    bool has_fet_thermistor;
    ChemistryTraits chemistry;
    double capacity_ah;
    std::optional<OcvCurve> curve;
    CircuitModel circuit;
    LoopTiming timing;
    Duration poll_interval;
};

}  // namespace cellkeeper
