#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "core/cell_set.hpp"
#include "core/clock.hpp"
#include "sim/board.hpp"
#include "sim/bq769x2/adc.hpp"
#include "sim/bq769x2/data_memory.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq769x2 {

/// The switches, and who decides on them: the host or the chip. Masks are of slots.
class Balancer {
public:
    Balancer(Board& board, const DataMemory& memory, const Adc& adc, ViolationLog& log)
        : board_(board), memory_(memory), adc_(adc), log_(log) {}

    [[nodiscard]] unsigned active() const { return active_; }
    /// What a host reads. Until the next tick that is what it wrote, even if the chip refuses it.
    [[nodiscard]] unsigned reported() const { return unchecked_ != 0 ? unchecked_ : active_; }
    [[nodiscard]] CellSet cells_in(unsigned mask) const;
    [[nodiscard]] CellSet bleeding() const { return cells_in(active_); }
    /// When the host's mask ends.
    [[nodiscard]] Instant deadline() const { return std::min(released_at_, expires_at_); }
    [[nodiscard]] Instant expires_at() const { return expires_at_; }
    [[nodiscard]] bool autonomous() const { return has(cb_chg) || has(cb_rlx); }
    [[nodiscard]] bool too_hot_or_cold() const;
    [[nodiscard]] bool keeps_chip_awake() const;
    /// The highest cells above a level: at most Max Cells, and no neighbours.
    [[nodiscard]] unsigned highest_above(int level_mv) const;

    [[nodiscard]] Duration unbroken_time() const { return unbroken_time_; }
    [[nodiscard]] Duration total_time(unsigned slot) const { return total_times_[slot - 1]; }

    /// Records what is wrong with a host's mask, whether or not the chip will take it.
    void inspect(unsigned mask);
    /// A zero mask acts at `loop_end`, any other at the next tick.
    void request(unsigned mask, Instant now, Instant loop_end, bool asleep);
    /// Drops the mask, and one that is waiting.
    void stop();
    /// As stop(), and the mask no longer reads back.
    void reset();
    /// Leaves a whole interval until the chip's first decision.
    void restart(Instant now) { decides_at_ = now + interval(); }
    void clear_totals() { total_times_ = {}; }

    void pass_time(Duration duration, Instant until);
    /// Once a second.
    void tick(Instant now, bool asleep);

private:
    /// Bits of Balancing Configuration.
    enum Option : unsigned { cb_chg, cb_rlx, cb_sleep, cb_nosleep, cb_no_cmd };

    [[nodiscard]] bool has(Option bit) const { return memory_.bit(setting::balancing_config, bit); }
    [[nodiscard]] Duration interval() const { return 1s * memory_.u1(setting::balancing_interval); }
    [[nodiscard]] std::optional<unsigned> limits_for_current() const;
    unsigned decide(bool asleep);
    void close_only(unsigned mask);

    Board& board_;
    const DataMemory& memory_;
    const Adc& adc_;
    ViolationLog& log_;

    unsigned active_ = 0;
    unsigned waiting_ = 0;
    unsigned unchecked_ = 0;
    Instant released_at_ = Instant::max();
    Instant expires_at_ = Instant::max();
    Instant decides_at_;
    std::optional<int> stop_level_mv_;  ///< fixed when the chip starts balancing by itself
    Duration unbroken_time_{};
    std::array<Duration, max_slots> total_times_{};
};

}  // namespace cellkeeper::sim::bq769x2
