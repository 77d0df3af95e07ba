#pragma once

#include <algorithm>
#include <array>
#include <deque>
#include <utility>

#include "core/clock.hpp"

namespace cellkeeper::faults {

inline constexpr Instant long_ago = Instant{} - 1000h;

/// What has been done to the daemon, as far as a rule depends on it.
enum class Event : unsigned {
    spoilt_transfer,  ///< in any way, noticed or not
    lie,              ///< the host was told something false, and no checksum shows it
    garbled_write,    ///< the chip may have been told something that the host did not mean
    stray_write,      ///< the same, and it may have gone to any register
    chip_reset,
    chip_upset,
    silence,  ///< a chain's chip was shut down or cut off, or enough was lost for it to seem so
    stall,
    suspend,  ///< a stall that the host's clock does not show
    board_changed,
    new_orders,
    card_trouble,  ///< its end
    count,
};

/// When each event last happened, and how much the daemon has had the chance to know.
class History {
public:
    /// The longest that any chip takes to act on a mask.
    static constexpr Duration mask_delay = 1100ms;

    explicit History(const Clock& clock) : clock_(clock) { last_.fill(long_ago); }

    void note(Event event) {
        last_[std::to_underlying(event)] = clock_.now();
        ++in_poll_[std::to_underlying(event)];
    }

    template <typename... Events>
    [[nodiscard]] Instant last(Events... events) const {
        return std::max({last_[std::to_underlying(events)]...});
    }

    template <typename... Events>
    [[nodiscard]] unsigned in_this_poll(Events... events) const {
        return (in_poll_[std::to_underlying(events)] + ...);
    }

    void begin_poll() {
        poll_began_ = clock_.now();
        in_poll_ = {};
    }

    [[nodiscard]] Instant poll_began() const { return poll_began_; }

    /// Call it after a poll in which the daemon could have stopped the bleeders.
    void count_poll() { counted_.emplace_back(poll_began_, clock_.now()); }

    /// Whatever has been so since before this moment has had its two polls, and the chip its time
    /// to obey.
    Instant horizon() {
        for (; !counted_.empty() && counted_.front().second + mask_delay <= clock_.now();
             counted_.pop_front()) {
            horizon_ = std::exchange(next_horizon_, counted_.front().first);
        }
        return horizon_;
    }

private:
    const Clock& clock_;
    std::array<Instant, std::to_underlying(Event::count)> last_;
    std::array<unsigned, std::to_underlying(Event::count)> in_poll_{};
    Instant poll_began_;
    std::deque<std::pair<Instant, Instant>> counted_;  ///< each poll's beginning and end
    Instant horizon_ = long_ago;
    Instant next_horizon_ = long_ago;
};

}  // namespace cellkeeper::faults
