#include "config/calibration_keys.hpp"

#include <fmt/core.h>

#include "config/keys.hpp"

namespace cellkeeper {

Corrections read_corrections(const Reader& pack, const Part* part, std::size_t cell_count) {
    // No chip is this far out, and a larger offset would hide a cell that is high or low.
    constexpr Range cell_offsets_v{-0.05, 0.05};
    const auto for_current = [&](const Reader& key) {
        if (key.present() && part && !part->traits().measures_current()) {
            key.refuse(fmt::format("a {} measures no current; remove this", part->traits().name));
        }
        return key;
    };
    const Reader table = pack_subtable(pack["calibration"]);
    Corrections corrections{
        .invert_current = for_current(pack["invert_current"]).flag().value_or(false),
        .current_gain =
            for_current(table["current_gain"]).quantity(Unit::none, {0.5, 2}).value_or(1),
        .current_offset_a =
            for_current(table["current_offset"]).quantity(Unit::ampere, {-10, 10}).value_or(0)};
    if (const auto items = table["cell_offsets"].list()) {
        for (const Reader& item : *items) {
            corrections.cell_offsets_v.push_back(
                item.quantity(Unit::volt, cell_offsets_v).value_or(0));
        }
        if (cell_count > 0 && items->size() != cell_count) {
            table["cell_offsets"].refuse(fmt::format(
                "{} listed for {} cells; give one for each cell", items->size(), cell_count));
        }
    }
    return corrections;
}

}  // namespace cellkeeper
