#pragma once

#include "chips/bq79616/block.hpp"
#include "chips/chain/layout.hpp"

namespace cellkeeper::bq79616 {

/// Manual balancing on 10 s timers, which are the keep-alive. Its members are ChainDriver's.
class Balancer {
public:
    Balancer(Chain& chain, bool has_thermistors);

    ChipMasks pause();
    ChipMasks run(const ChipMasks& masks);
    void send_stop();
    [[nodiscard]] bool confirm_stop();

private:
    void send_pause();
    [[nodiscard]] std::vector<Block> read_status();
    [[nodiscard]] ChipMasks read_timers();
    [[nodiscard]] ChipMasks still_running(ChipMasks timers, const std::vector<Block>& status);
    [[nodiscard]] bool try_to_run(const ChipMasks& masks);
    [[nodiscard]] bool timers_were_reloaded(const ChipMasks& running);

    Chain& chain_;
    std::uint8_t mode_;
    ChipMasks started_;  ///< by the latest GO; empty after a stop
};

}  // namespace cellkeeper::bq79616
