#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "cli/replay/replay_summary.hpp"

namespace cellkeeper::cli {

enum class Judgement {
    fault,          ///< at the end of the log
    earlier_fault,  ///< it had ended by then
    suspect,
    no_fault_found,
    cannot_tell,
};

/// As in JSON.
std::string_view name_of(Judgement judgement);

/// One of the things that a cell is checked for.
struct CellCheck {
    std::string_view subject;  ///< "charge"
    std::string lack;          ///< why the log cannot clear the cells of it; empty if it can
};

struct CellFinding {
    std::string_view name;    ///< "low"
    std::string_view advice;  ///< a sentence or two
    bool has_ended = false;
};

struct CellVerdict {
    Judgement judgement = Judgement::cannot_tell;
    std::vector<CellFinding> findings;
    std::string text;  ///< "low, high resistance"
    /// In shares of the capacity, above the median cell. Unknown unless the log shows it.
    double charge_lead = unknown;
    double loss_per_month = unknown;
};

struct Verdicts {
    std::string headline;
    std::array<CellCheck, 3> checks;
    std::vector<CellVerdict> cells;
};

Verdicts judge_cells(const ReplaySummary& summary);

/// "40 s", "12 min", "3.5 h", "7.0 days"
std::string span_in_words(double seconds);

}  // namespace cellkeeper::cli
