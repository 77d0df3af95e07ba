#pragma once

#include "control/status.hpp"
#include "faults/chain_rules.hpp"
#include "faults/gauge_rules.hpp"
#include "faults/hazards.hpp"

namespace cellkeeper::faults {

/// Holds the daemon to S1-S8, by what the emulator and its board know. Its members throw Violation.
class Checker {
public:
    explicit Checker(World& world);

    void set_orders(const Policy& policy, const std::optional<ManualRequest>& request);

    /// Call it before and after each change to the world.
    void look();

    void count_transfer() { ++transfers_; }
    void before_write();
    void after_transfer(bool wrote, bool spoilt);

    /// The cells of the driver's call that begins now: none unless it is bleed().
    void before_call(const CellSet& cells);
    /// Not every poll makes one: while a restart is waited for, a poll may only repeat a stop.
    void note_attempt_to_read() { has_tried_to_read_ = true; }
    void after_measuring(const Sample& sample);

    void before_poll();
    void after_poll(const PackStatus& status);

    void before_stop();
    void after_stop(bool confirmed);
    /// Call it a little after after_stop(), with no daemon running.
    void before_restart();

private:
    void check_bleeding();
    void check_what_a_write_changed();
    [[nodiscard]] bool is_excused(const std::string& objection, bool spoilt);
    void check_objections(bool spoilt);
    void check_keep_alive_is_regular();
    void check_own_balancing_is_watched();
    void check_renewal(const PackStatus& status, bool sampled) const;
    void check_mask_after_reset(bool sampled) const;
    void check_settings(bool sampled);
    void check_blocks(bool sampled);
    void check_unknowns(const PackStatus& status);
    void check_readings(const Sample& sample);
    void check_mask(const Sample& sample) const;
    [[nodiscard]] bool has_settings_kept() const;
    [[nodiscard]] bool is_out_of_reach() const;

    World& world_;
    History& history_;
    Allowances allowances_;
    Hazards hazards_;
    std::optional<ChainRules> chain_;
    std::optional<GaugeRules> gauge_;
    std::vector<std::vector<std::uint8_t>> right_settings_;

    sim::Insides chip_;
    CellSet bleeding_before_write_;
    bool charge_fet_on_ = false;
    bool discharge_fet_on_ = false;
    unsigned reconfigurations_ = 0;
    sim::Gates gates_;
    Instant gates_moved_at_ = long_ago;
    Instant found_right_at_;           ///< when the chip was last seen configured and running
    Instant delegated_at_ = long_ago;  ///< when a rule for the chip was last in force
    bool delegating_ = false;
    FetBlocks blocked_;
    unsigned polls_with_block_broken_ = 0;

    unsigned transfers_ = 0;
    bool has_tried_to_read_ = false;  ///< in this poll
    CellSet asked_;                   ///< by the latest call to the driver
    std::vector<CellSet> masks_in_poll_;
    std::optional<Instant> measured_at_;
    Instant renewed_at_ = long_ago;
    unsigned renewals_in_poll_ = 0;
    Instant attended_at_;
    bool has_seen_adc_run_ = false;  ///< this process
    bool was_online_ = false;
    bool must_stay_off_ = false;
};

}  // namespace cellkeeper::faults
