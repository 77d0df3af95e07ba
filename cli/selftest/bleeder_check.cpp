#include "cli/selftest/bleeder_check.hpp"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include <fmt/core.h>

#include "cli/common/wording.hpp"
#include "cli/selftest/bleed_effect.hpp"
#include "cli/selftest/bleeder_verdicts.hpp"

namespace cellkeeper::cli::selftest {
namespace {

constexpr std::size_t samples_per_run = 8;
constexpr std::size_t samples_per_long_run = 24;
/// What the filters may keep of a dip after the driver's pause, which is too little to go by.
constexpr double paused_residue_v = 0.001;
/// Two bleeders share no neighbour, so that each one's effect is its own.
constexpr std::size_t least_idle_cells = 2;

/// Sets of cells that may bleed together, and that hold each wanted cell once.
std::vector<CellSet> rounds_for(const CellSet& wanted, const PackModel& model,
                                const Policy& policy) {
    const std::size_t gap = std::max<std::size_t>(least_idle_cells, policy.min_gap);
    std::vector<CellSet> rounds;
    for (const std::size_t number : wanted.numbers()) {
        const std::size_t cell = number - 1;
        const auto found = std::ranges::find_if(rounds, [&](const CellSet& round) {
            const std::size_t last = round.numbers().back() - 1;
            return round.size() < policy.max_cells && last + gap < cell &&
                   last < range_with(cell, model.chips).first;
        });
        (found != rounds.end() ? *found : rounds.emplace_back()).insert(cell);
    }
    return rounds;
}

class BleederTrials {
public:
    BleederTrials(const PackConfig& pack, Bench& bench, const Samples& quiet, Owner& owner)
        : pack_(pack),
          model_(bench.model()),
          bench_(bench),
          quiet_(quiet),
          owner_(owner),
          step_v_(std::max(pack.hardware.part->resolution(pack.hardware.setup).cell_v,
                           model_.timing.host_pauses ? paused_residue_v : 0)),
          evidence_(model_.cell_count) {}

    void run(const CellSet& cells, bool is_second_look) {
        const std::size_t length = is_second_look ? samples_per_long_run : samples_per_run;
        const std::vector<CellSet> rounds = rounds_for(cells, model_, pack_.policy);
        Trial trial;
        for (std::size_t index = 0; index < rounds.size(); ++index) {
            const CellSet& round = rounds[index];
            owner_.tell(fmt::format("bleeding {}{} ({} of {})", name_cells(round.numbers()),
                                    is_second_look ? " again" : "", index + 1, rounds.size()));
            trial.before =
                trial.after.empty() ? bench_.settled_samples(length) : std::move(trial.after);
            bench_.request(round);
            trial.during = bench_.settled_samples(length);
            const std::vector<Reason> reasons = bench_.status().reasons;
            bench_.request({});
            trial.after = bench_.settled_samples(length);
            for (const std::size_t number : round.numbers()) {
                enter(trial, number - 1, reasons[number - 1], round.size() == 1, is_second_look);
            }
        }
    }

    [[nodiscard]] const std::vector<Evidence>& evidence() const { return evidence_; }

private:
    void enter(const Trial& trial, std::size_t cell, Reason reason, bool bled_alone,
               bool is_second_look) {
        Evidence found{.obstacle = obstacle_to(trial, cell, reason),
                       .is_second_look = is_second_look};
        if (found.obstacle.empty()) {
            found.dip_v = dip_v(trial, quiet_, model_, cell, step_v_);
            found.heat_k = bled_alone ? heat_k(trial, quiet_) : Effect{};
            found.dipped_instead = found.dip_v.is_seen() ? std::nullopt : other_dip(trial, cell);
        }
        if (is_second_look && found.dipped_instead != evidence_[cell].dipped_instead) {
            found.dipped_instead.reset();
        }
        evidence_[cell] = std::move(found);
    }

    static std::string obstacle_to(const Trial& trial, std::size_t cell, Reason reason) {
        const auto bleeds = [&](const Sample& sample) { return sample.bleeding.contains(cell); };
        if (!std::ranges::all_of(trial.during, bleeds)) {
            return calls_for_bleeding(reason) ? "the bleeding did not last. Run the test again"
                                              : fmt::format("not tried ({})", describe(reason));
        }
        if (std::ranges::any_of(trial.before, bleeds) || std::ranges::any_of(trial.after, bleeds)) {
            return "the chip reports bleeding that was not asked for";
        }
        return {};
    }

    /// The other cell on the same chip whose reading clearly dipped most, if there is one.
    [[nodiscard]] std::optional<std::size_t> other_dip(const Trial& trial, std::size_t cell) const {
        const CellRange& chip = range_with(cell, model_.chips);
        std::optional<std::size_t> deepest;
        double deepest_v = dip_v(trial, quiet_, model_, cell, step_v_).size;
        for (std::size_t other = chip.first; other < chip.end(); ++other) {
            const Effect dip = dip_v(trial, quiet_, model_, other, step_v_);
            if (other != cell && dip.is_seen() && dip.size > deepest_v) {
                deepest = other;
                deepest_v = dip.size;
            }
        }
        return deepest;
    }

    const PackConfig& pack_;
    const PackModel& model_;
    Bench& bench_;
    const Samples& quiet_;
    Owner& owner_;
    double step_v_;
    std::vector<Evidence> evidence_;
};

}  // namespace

std::vector<BleederVerdict> check_bleeders(const PackConfig& pack, Bench& bench,
                                           const Samples& quiet, Owner& owner) {
    const PackModel& model = bench.model();
    const auto cells_where = [&](const auto& holds) {
        CellSet cells;
        for (std::size_t cell = 0; cell < model.cell_count; ++cell) {
            if (holds(cell)) {
                cells.insert(cell);
            }
        }
        return cells;
    };
    BleederTrials trials(pack, bench, quiet, owner);
    trials.run(cells_where([](std::size_t /*cell*/) { return true; }), false);
    trials.run(cells_where([&](std::size_t cell) {
                   return deserves_second_look(trials.evidence(), model, cell);
               }),
               true);

    std::vector<BleederVerdict> verdicts;
    verdicts.reserve(model.cell_count);
    for (std::size_t cell = 0; cell < model.cell_count; ++cell) {
        verdicts.push_back(judge_bleeder(trials.evidence(), model, cell));
    }
    return verdicts;
}

}  // namespace cellkeeper::cli::selftest
