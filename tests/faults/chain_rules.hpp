#pragma once

#include "control/status.hpp"
#include "faults/world.hpp"

namespace cellkeeper::faults {

/// What a daisy chain is held to beyond S1-S8. Its members throw Violation.
class ChainRules {
public:
    explicit ChainRules(World& world) : world_(world), history_(world.history) {}

    /// Call it whenever the world may have changed.
    void look(const sim::Insides& chip);
    void before_write(const sim::Insides& chip) { look(chip); }
    void after_write(const sim::Insides& chip);

    /// The cells that the driver has been asked to bleed, for as long as that call lasts.
    void expect(const CellSet& cells);
    void after_measuring(const Sample& sample);
    void after_poll(const PackStatus& status, bool sampled) const;

    /// Leaves out the cells beyond a break, until the daemon has had two polls since its mending.
    [[nodiscard]] CellSet within_reach(CellSet cells) const;

    /// Whether noise can account for what the emulator says.
    [[nodiscard]] bool excuses(const std::string& objection, bool line_is_garbled) const;

private:
    void check_alarm(const PackStatus& status) const;

    World& world_;
    History& history_;
    CellSet bleeding_;
    CellSet expected_;
    bool paused_ = false;            ///< by a measurement, with no bleed() since
    std::size_t first_cut_off_ = 0;  ///< the lowest cell that was lately beyond a break
    Instant orphan_paused_at_ = long_ago;
    Instant cut_seen_at_ = long_ago;
};

}  // namespace cellkeeper::faults
