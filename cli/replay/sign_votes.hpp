#pragma once

#include <cstddef>
#include <optional>

#include "cli/replay/log_options.hpp"
#include "core/units.hpp"

namespace cellkeeper::cli {

/// Finds a current's sign from a cell's voltage, which steps up with the charging current and
/// climbs while that flows. Each sighting is one vote, so that no glitch outweighs the rest.
class SignVotes {
public:
    /// Smaller currents, and smaller changes in them, do not count.
    explicit SignVotes(double least_a = unknown) : least_a_(least_a) {}

    /// Rows come in the file's order.
    void add(double current_a, double cell_v);

    /// Nothing if the votes are too few or too even.
    [[nodiscard]] std::optional<CurrentSign> sign(bool newest_first) const;
    /// Whether the voltage both climbs and falls for long under currents of one sign.
    [[nodiscard]] bool drifts_both_ways() const;

private:
    struct Tally {
        double charge_positive = 0;
        double discharge_positive = 0;

        void vote(double agreement);
        [[nodiscard]] std::optional<CurrentSign> winner() const;
    };
    struct Reading {
        double current_a = unknown;
        double cell_v = unknown;
    };

    void vote_on_step(const Reading& before, const Reading& after, Tally& tally) const;

    double least_a_;
    Tally steps_;
    Tally block_steps_;
    Tally drifts_;
    Reading last_;
    Reading steady_since_;
    Reading last_block_;
    Reading block_{0, 0};
    std::size_t rows_ = 0;
};

}  // namespace cellkeeper::cli
