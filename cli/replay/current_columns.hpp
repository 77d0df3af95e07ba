#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "cli/replay/log_options.hpp"
#include "cli/replay/log_table.hpp"
#include "cli/replay/sign_votes.hpp"

namespace cellkeeper::cli {

/// Where a log has its current, and which way that counts. Throws FileError.
class CurrentColumns {
public:
    CurrentColumns(LogTable& table, const LogOptions& options, const LoggedPack& pack,
                   std::size_t cell_count);

    /// For each row of a first pass.
    void survey(const LogTable& table, double cell_v);
    /// After that pass, and after the time is settled. Adds the choice to the table's uses and
    /// notes.
    void settle(LogTable& table, bool newest_first);

    /// Positive when charging.
    [[nodiscard]] double read_a(const LogTable& table, double pack_v) const;

private:
    /// A column that may say "Charge" or "Discharge" beside a current without a sign.
    struct StateColumn {
        const LogColumn* column;
        bool says_discharge = false;
        SignVotes votes;
    };

    void choose_columns(LogTable& table, const LogOptions& options, const LoggedPack& pack);
    [[nodiscard]] double net_current_a(double value, double discharge, double pack_v) const;
    [[nodiscard]] std::string settle_sign(LogTable& table, bool newest_first);

    std::optional<CurrentSign> chosen_sign_;
    double cell_count_;
    ColumnUse use_{"current"};
    NumberColumn main_;                      ///< a current or a power
    std::optional<NumberColumn> discharge_;  ///< if `main_` only charges
    std::vector<StateColumn> states_;
    std::optional<std::size_t> state_;
    double sign_ = 1;

    SignVotes votes_;
    double least_a_ = unknown;
    std::size_t rows_above_zero_ = 0;
    std::size_t rows_below_zero_ = 0;
};

}  // namespace cellkeeper::cli
