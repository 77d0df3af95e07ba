#pragma once

#include <array>
#include <string>
#include <vector>

#include "sim/board.hpp"
#include "sim/bq79616/registers.hpp"
#include "sim/input_lag.hpp"

namespace cellkeeper::sim::bq79616 {

/// The board behind the input filters, which follow a switch only slowly. The chain shares it,
/// since neighbouring devices share a lead.
class FilteredBoard {
public:
    FilteredBoard(Board& board, Instant now);

    [[nodiscard]] const Board& board() const { return board_; }
    [[nodiscard]] Instant now() const { return now_; }
    [[nodiscard]] bool timer_is_stuck() const { return board_.faults().balancing_timer_stuck; }
    void run_until(Instant now);

    void set_switches(std::size_t chip, unsigned closed);

    /// A digital low-pass, if one runs.
    struct LowPass {
        Duration time_constant;
        Instant since;
    };
    [[nodiscard]] double input_v(unsigned input, LowPass low_pass = {}) const;

private:
    [[nodiscard]] double lag_v(unsigned input, LowPass low_pass) const;

    Board& board_;
    Instant now_;
    std::vector<InputLag> lags_;  ///< by input
};

/// One device's view of the board.
class Pins {
public:
    Pins(FilteredBoard& filtered, std::size_t chip);

    [[nodiscard]] Instant now() const { return filtered_.now(); }

    [[nodiscard]] double cell_v(unsigned channel, FilteredBoard::LowPass low_pass = {}) const {
        return filtered_.input_v(input_of(channel), low_pass);
    }
    [[nodiscard]] double module_v() const { return filtered_.board().module_voltage_v(chip_); }
    [[nodiscard]] const Ripple& ripple() const { return filtered_.board().ripple(); }
    [[nodiscard]] bool has_cell(unsigned channel) const {
        return filtered_.board().cell_on(input_of(channel)).has_value();
    }
    [[nodiscard]] bool timer_is_stuck() const { return filtered_.timer_is_stuck(); }
    [[nodiscard]] double die_c() const;
    /// As a share of TSREF.
    [[nodiscard]] double gpio_ratio(unsigned gpio) const;

    void enable_tsref(bool enabled);
    [[nodiscard]] double tsref_v() const;
    [[nodiscard]] bool tsref_is_settled() const;

    void set_switches(unsigned closed);

private:
    struct Gpio {
        std::string pin;
        double pull_up_ohm = 0;
    };

    [[nodiscard]] unsigned input_of(unsigned channel) const {
        return static_cast<unsigned>(chip_) * inputs_per_chip + channel + 1;
    }

    FilteredBoard& filtered_;
    std::size_t chip_;
    std::array<Gpio, gpio_channels> gpios_;
    Instant tsref_since_ = never;
    unsigned closed_ = 0;
};

}  // namespace cellkeeper::sim::bq79616
