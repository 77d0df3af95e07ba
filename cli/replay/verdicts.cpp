#include "cli/replay/verdicts.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include <fmt/core.h>

#include "cli/common/style.hpp"
#include "cli/common/wording.hpp"
#include "estimate/median.hpp"
#include "text/date_time.hpp"

namespace cellkeeper::cli {
namespace {

struct FaultKind {
    CellSet Estimate::* cells;
    std::string_view name;
    std::string_view advice;
};

constexpr auto fault_kinds = std::to_array<FaultKind>({
    {&Estimate::low_cells, "low",
     "It holds less charge than the others, so it ends each discharge early. Balance the pack, or "
     "charge this cell by itself. If it falls behind again, it may be leaking."},
    {&Estimate::leaking_cells, "leaking",
     "It keeps losing charge faster than the others, which can be the early sign of an internal "
     "short. Have the cell looked at."},
    {&Estimate::high_resistance_cells, "high resistance",
     "Its voltage moves much more with the current than the others' do. The usual cause is a bad "
     "joint, which is a fire risk. Check its terminals and busbar."},
    {&Estimate::rising_resistance_cells, "rising resistance",
     "Its resistance has grown during the log, as that of a joint does when it comes loose. Check "
     "its terminals and busbar."},
});

// The estimator names a joint after 30 % of the capacity has flowed, and a leak after weeks. To
// clear a cell of either takes more than that.
constexpr double moved_to_clear_joints = 0.6;
constexpr double days_to_clear_leaks = 28;
constexpr double seconds_to_clear_charges = 1800;

/// What no length of log would mend.
std::string obstacle_to_comparing(const ReplaySummary& summary) {
    if (summary.layout.cell_names.empty()) {
        return "the log has only the pack's voltage";
    }
    if (summary.last.cells.size() == 1) {
        return "a single cell has no others to be compared with";
    }
    return "";
}

std::string lack_for_charge(const ReplaySummary& summary) {
    if (summary.coverage.recorded_s < seconds_to_clear_charges) {
        return fmt::format("this takes at least {} of readings, and the log has {}",
                           span_in_words(seconds_to_clear_charges),
                           span_in_words(summary.coverage.recorded_s));
    }
    if (summary.compared_charges) {
        return "";
    }
    return summary.has_flat_curve
               ? "these cells show their charge only at the end of a full charge, and the log has "
                 "none that all of them finished"
               : "the log has too few steady readings at different voltages";
}

std::string lack_for_leaks(const ReplaySummary& summary) {
    if (summary.coverage.spanned_s < days_to_clear_leaks * seconds_per_day) {
        return fmt::format("this takes at least {} days, and the log spans {}", days_to_clear_leaks,
                           span_in_words(summary.coverage.spanned_s));
    }
    bool is_measured = true;
    for (std::size_t cell = 0; cell < summary.last.cells.size(); ++cell) {
        is_measured = is_measured && (is_known(summary.last.cells[cell].self_discharge_per_month) ||
                                      summary.ever_named.low_cells.contains(cell));
    }
    return is_measured
               ? ""
               : "the log is too short, or has too few full charges, to measure the cells' drift";
}

std::string lack_for_resistance(const ReplaySummary& summary) {
    const double needed_ah = moved_to_clear_joints * summary.capacity_ah;
    if (summary.coverage.moved_ah < needed_ah) {
        return fmt::format(
            "this takes at least {:.4g} Ah of charge and discharge, and the log has {:.4g} Ah",
            needed_ah, summary.coverage.moved_ah);
    }
    const bool is_measured =
        std::ranges::all_of(summary.last.cells, is_known, &CellEstimate::resistance_ohm);
    return is_measured ? "" : "the current changes too little, or too slowly, to measure it";
}

std::array<CellCheck, 3> checks_of(const ReplaySummary& summary) {
    std::array<CellCheck, 3> checks{{{"charge", lack_for_charge(summary)},
                                     {"leakage", lack_for_leaks(summary)},
                                     {"resistance", lack_for_resistance(summary)}}};
    if (summary.last.has_other_balancer) {
        checks[0].lack = checks[1].lack =
            "an active balancer seems to move charge between the cells";
    }
    if (const std::string obstacle = obstacle_to_comparing(summary); !obstacle.empty()) {
        checks[0].lack = checks[1].lack = checks[2].lack = obstacle;
    }
    return checks;
}

/// "no fault found in charge and resistance", or why there is nothing to say.
std::string clearance(const ReplaySummary& summary, const std::array<CellCheck, 3>& checks) {
    std::vector<std::string> made;
    for (const CellCheck& check : checks) {
        if (check.lack.empty()) {
            made.emplace_back(check.subject);
        }
    }
    if (made.empty()) {
        return obstacle_to_comparing(summary).empty() && !summary.coverage.is_coarse()
                   ? "too short to tell"
                   : "cannot tell";
    }
    if (made.size() == checks.size()) {
        return "no fault found";
    }
    return fmt::format("no fault found in {}{}", made[0], made.size() > 1 ? " or " + made[1] : "");
}

/// On a flat curve, the estimator cannot say how far behind such a cell is.
bool stayed_behind_at_the_top(const ReplaySummary& summary, std::size_t cell) {
    constexpr double well_past_the_knee_v = 0.05;
    return summary.has_flat_curve && !summary.compared_charges && summary.fullest_v.size() > 2 &&
           summary.fullest_v[cell] < summary.knee_v &&
           Bulk(summary.fullest_v).median > summary.knee_v + well_past_the_knee_v;
}

CellVerdict findings_of(const ReplaySummary& summary, std::size_t cell) {
    CellVerdict verdict;
    std::vector<std::string> names;
    for (const auto& [cells, name, advice] : fault_kinds) {
        if ((summary.ever_named.*cells).contains(cell)) {
            const bool has_ended = !(summary.last.*cells).contains(cell);
            verdict.findings.push_back({name, advice, has_ended});
            names.push_back(fmt::format("{}{}", name, has_ended ? " for a while" : ""));
        }
    }
    verdict.judgement = std::ranges::all_of(verdict.findings, &CellFinding::has_ended)
                            ? Judgement::earlier_fault
                            : Judgement::fault;
    if (!summary.ever_named.low_cells.contains(cell) && stayed_behind_at_the_top(summary, cell)) {
        verdict.judgement = names.empty() ? Judgement::suspect : verdict.judgement;
        verdict.findings.push_back(
            {"may be low",
             "It stayed on the flat part of the curve while most cells filled up. So it is behind "
             "them, but the log does not show how far. Balance the pack, and log a full charge."});
        names.emplace_back(verdict.findings.back().name);
    }
    verdict.text = list_or_none(names);
    return verdict;
}

std::string headline_of(const ReplaySummary& summary, const Verdicts& verdicts) {
    constexpr std::size_t most_spelled_out = 4;
    std::vector<std::uint32_t> named;
    std::string spelled_out;
    for (std::size_t cell = 0; cell < verdicts.cells.size(); ++cell) {
        if (!verdicts.cells[cell].findings.empty()) {
            spelled_out += fmt::format("{}cell {}: {}", named.empty() ? "" : "; ", cell + 1,
                                       verdicts.cells[cell].text);
            named.push_back(static_cast<std::uint32_t>(cell + 1));
        }
    }
    if (!named.empty()) {
        return named.size() <= most_spelled_out ? spelled_out : "findings in " + name_cells(named);
    }
    if (const std::string obstacle = obstacle_to_comparing(summary); !obstacle.empty()) {
        return "cannot tell, since " + obstacle;
    }
    if (verdicts.cells.front().judgement != Judgement::cannot_tell) {
        return verdicts.cells.front().text;
    }
    return summary.coverage.is_coarse() ? "the log's steps are too long to tell"
                                        : "the log is too short to tell";
}

}  // namespace

std::string_view name_of(Judgement judgement) {
    constexpr std::array<std::string_view, 5> names{"fault", "earlier_fault", "suspect",
                                                    "no_fault_found", "cannot_tell"};
    return names.at(static_cast<std::size_t>(judgement));
}

Verdicts judge_cells(const ReplaySummary& summary) {
    Verdicts verdicts{.checks = checks_of(summary)};
    const bool any_check = std::ranges::any_of(
        verdicts.checks, [](const CellCheck& check) { return check.lack.empty(); });
    const auto& cells = summary.last.cells;
    const double median_charge = Bulk(values_of(cells, &CellEstimate::state_of_charge)).median;
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
        CellVerdict verdict = findings_of(summary, cell);
        if (verdict.findings.empty()) {
            verdict.judgement = any_check ? Judgement::no_fault_found : Judgement::cannot_tell;
            verdict.text = clearance(summary, verdicts.checks);
        }
        if (verdicts.checks[0].lack.empty() || summary.last.low_cells.contains(cell)) {
            verdict.charge_lead = cells[cell].state_of_charge - median_charge;
        }
        if (verdicts.checks[1].lack.empty() || summary.last.leaking_cells.contains(cell)) {
            verdict.loss_per_month = cells[cell].self_discharge_per_month;
        }
        verdicts.cells.push_back(verdict);
    }
    verdicts.headline = headline_of(summary, verdicts);
    return verdicts;
}

std::string span_in_words(double seconds) {
    if (seconds < 120) {
        return fmt::format("{:.0f} s", seconds);
    }
    if (seconds < 2 * 3600) {
        return fmt::format("{:.0f} min", seconds / 60);
    }
    return seconds < 2 * seconds_per_day ? fmt::format("{:.1f} h", seconds / 3600)
                                         : fmt::format("{:.1f} days", seconds / seconds_per_day);
}

}  // namespace cellkeeper::cli
