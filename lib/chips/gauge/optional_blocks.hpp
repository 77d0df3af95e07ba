#pragma once

#include <algorithm>
#include <map>

#include "chips/gauge/link.hpp"

namespace cellkeeper::gauge {

/// The replies that a firmware may lack, or that an adapter may be too small for.
class OptionalBlocks {
public:
    OptionalBlocks(Link& link, const Clock& clock) : link_(link), clock_(clock) {}

    /// Empty if it is missing; then it is asked for ever more seldom. Once it has come, it is no
    /// longer optional, so that a bad bus cannot pass for a lesser firmware.
    [[nodiscard]] Block read(const Query& query) {
        History& history = histories_[query.code];
        if (history.has_come) {
            return link_.read(query);
        }
        if (clock_.now() < history.ask_at) {
            return {};
        }
        Block block = link_.try_read(query);
        history.has_come = !block.empty();
        history.pause = std::clamp<Duration>(2 * history.pause, 1s, 10min);
        history.ask_at = clock_.now() + history.pause;
        return block;
    }

    void forget() { histories_.clear(); }

private:
    struct History {
        bool has_come = false;
        Duration pause{};
        Instant ask_at;
    };

    Link& link_;
    const Clock& clock_;
    std::map<std::uint16_t, History> histories_;
};

}  // namespace cellkeeper::gauge
