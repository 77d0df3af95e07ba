#include "cli/selftest/bleeder_verdicts.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "cli/selftest/statistics.hpp"

namespace cellkeeper::cli::selftest {
namespace {

constexpr std::size_t fewest_peers = 2;
/// Of the effect that its peers have: with less than this, a bleeder is not like them.
constexpr double peer_share = 0.5;

/// The effects seen of the other bleeders on the cell's chip, had they the cell's duty.
Series peers_of(const std::vector<Evidence>& cells, const PackModel& model, std::size_t cell,
                Effect Evidence::* effect) {
    const CellRange& chip = range_with(cell, model.chips);
    const std::vector<double>& duties = model.timing.duties;
    Series sizes;
    for (std::size_t peer = chip.first; peer < chip.end(); ++peer) {
        if (peer != cell && (cells[peer].*effect).is_seen()) {
            sizes.push_back((cells[peer].*effect).size * duties[cell] / duties[peer]);
        }
    }
    return sizes;
}

bool is_missing(const std::vector<Evidence>& cells, const PackModel& model, std::size_t cell,
                Effect Evidence::* effect) {
    const Series peers = peers_of(cells, model, cell, effect);
    return peers.size() >= fewest_peers &&
           (cells[cell].*effect).most < peer_share * std::ranges::min(peers);
}

/// The chip's own switch warms the die and loads the leads, even if the transistor is dead.
Verdict judge_transistor(const std::vector<Evidence>& cells, const PackModel& model,
                         std::size_t cell) {
    const Effect& dip = cells[cell].dip_v;
    if (!dip.is_seen()) {
        return inconclusive(
            "the chip's switch closes, but the readings do not show the board's transistor. "
            "Measure across the bleed resistor during cellctl balance");
    }
    const Series peers_v = peers_of(cells, model, cell, &Evidence::dip_v);
    if (!peers_v.empty() && dip.size < peer_share * median_of(peers_v)) {
        return inconclusive(
            "the effect is much weaker than on the other cells, so the board's transistor may be "
            "dead. Measure across the bleed resistor during cellctl balance");
    }
    return passed("the reading dips while the cell bleeds");
}

Verdict verdict_on(const std::vector<Evidence>& cells, const PackModel& model, std::size_t cell) {
    const Evidence& own = cells[cell];
    if (!own.obstacle.empty()) {
        return inconclusive(own.obstacle);
    }
    if (own.dipped_instead && own.is_second_look) {
        return failed(
            fmt::format("cell {}'s reading dips instead. Check `inputs` and the order of the taps",
                        *own.dipped_instead + 1));
    }
    if (own.dip_v.is_seen() || own.heat_k.is_seen()) {
        if (model.circuit.board().kind != CircuitKind::internal) {
            return judge_transistor(cells, model, cell);
        }
        return passed(own.dip_v.is_seen() ? "the reading dips while the cell bleeds"
                                          : "the chip warms while the cell bleeds");
    }
    if (own.is_second_look && (is_missing(cells, model, cell, &Evidence::dip_v) ||
                               is_missing(cells, model, cell, &Evidence::heat_k))) {
        return failed(
            "no current shows, though it does for other cells. Check the input resistors, any "
            "transistor, and `inputs`");
    }
    return inconclusive(
        model.timing.host_pauses
            ? "the chip confirms the command, but pauses its bleeders to measure, so no current "
              "shows. Measure across the bleed resistor during cellctl balance"
            : "the chip confirms the command, but no effect stands out from noise, ripple and "
              "load. Try again with the pack at rest, or measure across the bleed resistor during "
              "cellctl balance");
}

/// "Cell 2", "Cells 1-4, 7"
std::string name_runs(const std::vector<std::size_t>& cells) {
    std::string text = cells.size() == 1 ? "Cell " : "Cells ";
    for (std::size_t first = 0, last = 0; first < cells.size(); first = ++last) {
        while (last + 1 < cells.size() && cells[last + 1] == cells[last] + 1) {
            ++last;
        }
        text += fmt::format("{}{}", first == 0 ? "" : ", ", cells[first] + 1);
        text += last == first ? "" : fmt::format("-{}", cells[last] + 1);
    }
    return text;
}

}  // namespace

bool deserves_second_look(const std::vector<Evidence>& cells, const PackModel& model,
                          std::size_t cell) {
    const Evidence& own = cells[cell];
    if (!own.obstacle.empty() || own.dipped_instead) {
        return own.obstacle.empty();
    }
    // Where few bleeders show, a longer look at all the others would take minutes for little.
    const auto stands_out = [&](Effect Evidence::* effect) {
        const Series peers = peers_of(cells, model, cell, effect);
        return is_known((own.*effect).size) && !peers.empty() &&
               (4 * peers.size() >= 3 * range_with(cell, model.chips).count ||
                (own.*effect).size < peer_share * std::ranges::min(peers));
    };
    return !own.dip_v.is_seen() && !own.heat_k.is_seen() &&
           (stands_out(&Evidence::dip_v) || stands_out(&Evidence::heat_k));
}

BleederVerdict judge_bleeder(const std::vector<Evidence>& cells, const PackModel& model,
                             std::size_t cell) {
    return {verdict_on(cells, model, cell), cells[cell].dip_v.size, cells[cell].heat_k.size};
}

Verdict sum_up(const std::vector<BleederVerdict>& cells) {
    Verdict sum;
    for (const Result result : {Result::failed, Result::inconclusive, Result::passed}) {
        using Finding = std::pair<std::string, std::vector<std::size_t>>;
        std::vector<Finding> findings;
        for (std::size_t cell = 0; cell < cells.size(); ++cell) {
            if (const Verdict& verdict = cells[cell].verdict; verdict.result == result) {
                const auto found = std::ranges::find(findings, verdict.detail, &Finding::first);
                (found != findings.end() ? *found
                                         : findings.emplace_back(Finding{verdict.detail, {}}))
                    .second.push_back(cell);
            }
        }
        for (const auto& [detail, sharing] : findings) {
            sum.result = sum.detail.empty() ? result : sum.result;
            sum.detail +=
                fmt::format("{}{}: {}.", sum.detail.empty() ? "" : " ", name_runs(sharing), detail);
        }
    }
    return sum;
}

}  // namespace cellkeeper::cli::selftest
