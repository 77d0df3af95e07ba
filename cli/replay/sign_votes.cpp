#include "cli/replay/sign_votes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "text/quantity.hpp"

namespace cellkeeper::cli {
namespace {

/// Some BMSs report the voltage a row later than the current. Means over so many rows hide that.
constexpr std::size_t rows_in_block = 8;
constexpr double least_step_v = 0.0005;
constexpr double least_drift_v = 0.01;
constexpr double steady_share = 0.2;

}  // namespace

void SignVotes::Tally::vote(double agreement) {
    ++(agreement > 0 ? charge_positive : discharge_positive);
}

std::optional<CurrentSign> SignVotes::Tally::winner() const {
    const auto [fewer, more] = std::minmax(charge_positive, discharge_positive);
    const bool is_unanimous = fewer == 0 && more >= 3;
    const bool is_clear = more > 2.5 * fewer && more - fewer > 2.5 * std::sqrt(more + fewer);
    if (!is_unanimous && !is_clear) {
        return std::nullopt;
    }
    return charge_positive > discharge_positive ? CurrentSign::charge_positive
                                                : CurrentSign::discharge_positive;
}

void SignVotes::vote_on_step(const Reading& before, const Reading& after, Tally& tally) const {
    const double step_a = after.current_a - before.current_a;
    const double step_v = after.cell_v - before.cell_v;
    if (std::abs(step_a) > 2 * least_a_ && std::abs(step_v) > least_step_v) {
        tally.vote(step_a * step_v);
    }
}

void SignVotes::add(double current_a, double cell_v) {
    if (!is_known(current_a) || !Range{0.5, 5}.contains(cell_v)) {
        return;
    }
    const Reading now{current_a, cell_v};
    vote_on_step(std::exchange(last_, now), now, steps_);

    block_.current_a += current_a / rows_in_block;
    block_.cell_v += cell_v / rows_in_block;
    if (++rows_ % rows_in_block == 0) {
        vote_on_step(last_block_, block_, block_steps_);
        last_block_ = std::exchange(block_, {0, 0});
    }

    const bool is_steady =
        std::abs(current_a) > least_a_ &&
        std::abs(current_a - steady_since_.current_a) < steady_share * std::abs(current_a);
    const double drift_v = cell_v - steady_since_.cell_v;
    if (is_steady && std::abs(drift_v) > least_drift_v) {
        drifts_.vote(current_a * drift_v);
    }
    if (!is_steady || std::abs(drift_v) > least_drift_v) {
        steady_since_ = now;
    }
}

std::optional<CurrentSign> SignVotes::sign(bool newest_first) const {
    Tally drifts = drifts_;
    if (newest_first) {
        std::swap(drifts.charge_positive, drifts.discharge_positive);
    }
    const auto with_drifts = [&](const Tally& steps) {
        return Tally{steps.charge_positive + drifts.charge_positive,
                     steps.discharge_positive + drifts.discharge_positive}
            .winner();
    };
    const auto slow = with_drifts(block_steps_);
    return slow ? slow : with_drifts(steps_);
}

bool SignVotes::drifts_both_ways() const {
    const auto [fewer, more] = std::minmax(drifts_.charge_positive, drifts_.discharge_positive);
    return fewer >= 8 && 3 * fewer > more;
}

}  // namespace cellkeeper::cli
