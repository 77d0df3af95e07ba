#include "cli/replay/current_columns.hpp"

#include <algorithm>
#include <cmath>
#include <string_view>

#include <fmt/core.h>

#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

constexpr std::size_t most_state_columns = 4;

/// "D", "DCH", "CC_DChg", "Discharging"
bool means_discharge(std::string_view state) {
    const std::string word = lower_case(state);
    return word == "d" || word.contains("disch") || word.contains("dch") || word.contains("dsg") ||
           word.contains("entlad");
}

/// Without a unit, whole numbers that would be too much for the pack in amperes are milliamperes.
LogUnit unit_of_current(LogTable& table, const LogColumn& column, const LogOptions& options,
                        const LoggedPack& pack) {
    if (const auto chosen = parse_log_unit(options.current_unit)) {
        return *chosen;
    }
    if (column.heading.unit) {
        return *column.heading.unit;
    }
    const bool is_whole = std::ranges::none_of(
        column.samples, [](double sample) { return std::abs(sample - std::round(sample)) > 0; });
    const double most_a = std::min(30 * pack.capacity_ah, 100 + 3 * pack.capacity_ah);
    if (is_whole && column.size_at(0.95) > most_a) {
        table.notes.push_back(fmt::format(
            "{} names no unit and reaches {:g}, so it is read as mA; --current-unit changes that",
            in_quotes(column.name), column.size_at(0.95)));
        return *unit_of_word("ma");
    }
    if (is_whole && column.size_at(0.95) > pack.capacity_ah / 2) {
        table.notes.push_back(fmt::format(
            "{} names no unit and reaches {:g}, which is read as A; --current-unit changes that",
            in_quotes(column.name), column.size_at(0.95)));
    }
    return *unit_of_word("a");
}

bool read_alike(const LogColumn& first, const LogColumn& second) {
    const auto usual = [](const LogColumn& column) {
        return column.heading.unit.value_or(LogUnit()).convert(column.size_at(0.75));
    };
    return !(std::abs(usual(first) - usual(second)) > 0.05 * usual(first));
}

/// The best that is named for this direction, or for neither. One that is always 0 comes last.
const LogColumn* best_flow(const LogTable& table, Role role, int direction) {
    auto columns = table.columns(role);
    std::erase_if(columns, [&](const LogColumn* column) {
        return (column->heading.rank < 0 ? 0 : column->heading.direction) != direction;
    });
    const auto is_idle = [](const LogColumn* column) {
        return column->heading.rank >= 0 && !is_known(column->size_at(0.5));
    };
    if (!std::ranges::all_of(columns, is_idle)) {
        std::erase_if(columns, is_idle);
    }
    if (columns.size() > 1 && columns[0]->heading.rank == columns[1]->heading.rank &&
        !read_alike(*columns[0], *columns[1])) {
        table.csv().refuse(
            fmt::format("both {} and {} may be the current; choose with --current-column",
                        in_quotes(columns[0]->name), in_quotes(columns[1]->name)));
    }
    return columns.empty() ? nullptr : columns.front();
}

const char* sign_in_words(double sign) {
    return sign > 0 ? "positive when charging" : "positive when discharging";
}

}  // namespace

CurrentColumns::CurrentColumns(LogTable& table, const LogOptions& options, const LoggedPack& pack,
                               std::size_t cell_count)
    : chosen_sign_(options.current_sign), cell_count_(static_cast<double>(cell_count)) {
    choose_columns(table, options, pack);
    votes_ = SignVotes(least_a_);
    for (const LogColumn* column : table.columns(Role::state)) {
        if (states_.size() < most_state_columns && !table.is_own_format() && !discharge_) {
            states_.push_back({.column = column, .votes = votes_});
        }
    }
}

void CurrentColumns::choose_columns(LogTable& table, const LogOptions& options,
                                    const LoggedPack& pack) {
    const Role role = table.columns(Role::current).empty() ? Role::power : Role::current;
    const LogColumn* main = best_flow(table, role, 0);
    const LogColumn* discharge = main != nullptr ? nullptr : best_flow(table, role, -1);
    main = main != nullptr ? main : best_flow(table, role, 1);
    if (main == nullptr) {
        std::swap(main, discharge);
        sign_ = -1;
    }
    if (main == nullptr) {
        table.csv().refuse(
            "no column's unit is that of a current; choose one with --current-column");
    }
    const auto unit_of = [&](const LogColumn& column) {
        return role == Role::power ? column.heading.unit.value_or(*unit_of_word("w"))
                                   : unit_of_current(table, column, options, pack);
    };
    main_ = {main->index, unit_of(*main)};
    use_.names = {main->name};
    use_.shown = show_column(*main, main_.unit);
    if (discharge != nullptr) {
        discharge_ = {discharge->index, unit_of(*discharge)};
        use_.names.push_back(discharge->name);
        use_.shown += " less " + show_column(*discharge, discharge_->unit);
    }
    use_.shown += role == Role::power ? " over the voltage" : "";

    constexpr double rough_cell_v = 3.5;
    const double peak_a =
        net_current_a(main_.unit.convert(main->size_at(0.95)), 0, rough_cell_v * cell_count_);
    least_a_ = std::fmax(0.05 * peak_a, 0.002 * pack.capacity_ah);
}

double CurrentColumns::net_current_a(double value, double discharge, double pack_v) const {
    const double net = discharge_ ? std::abs(value) - std::abs(discharge) : value;
    return main_.unit.measure == Measure::power ? net / pack_v : net;
}

void CurrentColumns::survey(const LogTable& table, double cell_v) {
    const double current_a = net_current_a(table.value_or_unknown(main_), 0, cell_v * cell_count_);
    rows_above_zero_ += current_a > least_a_ ? 1U : 0U;
    rows_below_zero_ += current_a < -least_a_ ? 1U : 0U;
    votes_.add(current_a, cell_v);
    for (StateColumn& state : states_) {
        const bool discharges = means_discharge(table.csv().text(state.column->index));
        state.says_discharge = state.says_discharge || (discharges && current_a > least_a_);
        state.votes.add(discharges ? -current_a : current_a, cell_v);
    }
}

void CurrentColumns::settle(LogTable& table, bool newest_first) {
    if (!discharge_) {
        use_.shown += ", " + settle_sign(table, newest_first);
    }
    table.uses.insert(table.uses.begin() + 1, use_);  // after the time
}

std::string CurrentColumns::settle_sign(LogTable& table, bool newest_first) {
    if (chosen_sign_) {
        sign_ = chosen_sign_ == CurrentSign::charge_positive ? 1 : -1;
        return sign_in_words(sign_);
    }
    const auto state = std::ranges::find_if(states_, [&](const StateColumn& each) {
        return each.says_discharge &&
               each.votes.sign(newest_first) != CurrentSign::discharge_positive;
    });
    if (rows_below_zero_ == 0 && state != states_.end()) {
        sign_ = 1;
        state_ = state->column->index;
        use_.names.push_back(state->column->name);
        return "with its direction from " + in_quotes(state->column->name);
    }
    const auto found = votes_.sign(newest_first);
    const std::string name = in_quotes(use_.names.front());
    if (table.is_own_format() && use_.names.front() == "current_A") {
        if (found == CurrentSign::discharge_positive) {
            table.notes.push_back(
                name +
                " is read as positive when charging, but the voltages say "
                "the opposite; if they are right, add --current-sign discharge-positive");
        }
    } else if (rows_below_zero_ == 0 && votes_.drifts_both_ways()) {
        table.csv().refuse(fmt::format(
            "{} is never negative, yet the cells both charge and discharge; add a column State "
            "that says Charge or Discharge, or overrule this with --current-sign",
            name));
    } else if (found) {
        sign_ = found == CurrentSign::charge_positive ? 1 : -1;
        return sign_in_words(sign_) + std::string(", as the voltages show");
    } else if (rows_above_zero_ + rows_below_zero_ > 0) {
        table.notes.push_back(
            fmt::format("the voltages do not show the sign of {}, so it is taken as {}; "
                        "--current-sign settles it",
                        name, sign_in_words(sign_)));
    }
    return sign_in_words(sign_);
}

double CurrentColumns::read_a(const LogTable& table, double pack_v) const {
    double value = table.value(main_);
    double discharge = discharge_ ? table.value(*discharge_) : 0;
    if (discharge_ && is_known(value) != is_known(discharge)) {
        (is_known(value) ? discharge : value) = 0;  // only the one that flows is filled in
    }
    const bool discharges = state_ && means_discharge(table.csv().text(*state_));
    return (discharges ? -1 : sign_) * net_current_a(value, discharge, pack_v);
}

}  // namespace cellkeeper::cli
