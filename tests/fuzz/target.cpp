#include "target.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <ranges>
#include <stdexcept>

#include "text/text.hpp"

namespace cellkeeper::fuzz {

const std::vector<Target>& all_targets() {
    static const std::vector<Target> targets = [] {
        std::vector all{chip_target()};
        for (const auto& group : {text_targets(), table_targets(), state_targets()}) {
            all.insert(all.end(), group.begin(), group.end());
        }
        return all;
    }();
    return targets;
}

void require(bool holds, std::string_view rule) {
    if (!holds) {
        throw std::logic_error("does not hold: " + std::string(rule));
    }
}

void require_readable(std::string_view message) {
    require(!message.empty(), "a refusal gives a cause");
    for (const auto part : std::views::split(message, '\n')) {
        const std::string_view line(part.begin(), part.end());
        require(line.size() <= 1500, "a message is short");
        require(printable(line) == line, "a message is printable");
    }
}

void require_possible(const Estimate& estimate, bool from_a_gauge) {
    const auto is_share = [](double share) { return !(share < 0) && !(share > 1); };
    const auto is_amount = [](double amount) { return std::isfinite(amount) && amount >= 0; };
    require(is_share(estimate.state_of_charge), "the pack holds 0 to 100 %");
    require(
        (is_known(estimate.state_of_charge) && !from_a_gauge) == is_amount(estimate.uncertainty),
        "a state of charge has an uncertainty");
    require(is_amount(estimate.energy_in_wh) && is_amount(estimate.energy_out_wh),
            "the energy counters are amounts");
    for (const CellEstimate& cell : estimate.cells) {
        require(is_share(cell.state_of_charge), "a cell holds 0 to 100 %");
        require(!is_known(cell.capacity_ah) || is_amount(cell.capacity_ah),
                "a capacity is an amount");
        require(is_amount(cell.excess_ah) && is_amount(cell.rested_excess_ah),
                "an excess is an amount");
        require(!(std::max(cell.excess_ah, cell.rested_excess_ah) > 10 * cell.capacity_ah),
                "an excess is of the order of a cell at most");
    }
}

InputFile::InputFile(std::string_view bytes, std::string_view name) : path(directory.path / name) {
    std::ofstream(path, std::ios::binary) << bytes;
}

}  // namespace cellkeeper::fuzz
