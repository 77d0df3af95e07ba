#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/cell_set.hpp"
#include "core/clock.hpp"
#include "sim/board.hpp"
#include "sim/input_lag.hpp"

namespace cellkeeper::sim::bq76pl455a {

/// The board as the whole chain sees it: through input filters, which take time to follow a switch.
/// A place is a device's input, from 0.
class Pins {
public:
    Pins(Board& board, Instant now);

    [[nodiscard]] const Board& board() const { return board_; }
    [[nodiscard]] Instant now() const { return now_; }
    [[nodiscard]] bool timer_is_stuck() const { return board_.faults().balancing_timer_stuck; }
    [[nodiscard]] const CellSet& bleeding() const { return bleeding_; }
    [[nodiscard]] std::optional<std::size_t> cell_on(std::size_t device, unsigned place) const {
        return cells_[device * inputs_per_chip + place];
    }
    [[nodiscard]] double cell_v(std::size_t device, unsigned place) const;
    [[nodiscard]] double aux_v(std::size_t device, unsigned place) const;

    void run_until(Instant end);
    void set_switch(std::size_t device, unsigned place, bool closed);

private:
    [[nodiscard]] double final_v(std::size_t cell) const;
    [[nodiscard]] double lag_v(std::size_t cell) const;

    Board& board_;
    Instant now_;
    std::vector<std::optional<std::size_t>> cells_;  ///< by input, from 0
    std::vector<InputLag> lags_;
    CellSet bleeding_;
};

}  // namespace cellkeeper::sim::bq76pl455a
