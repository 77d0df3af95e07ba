#pragma once

#include <optional>

#include "balance/policy.hpp"
#include "chips/monitor.hpp"
#include "core/sample.hpp"

namespace cellkeeper {

/// Turns the owner's blocks into orders for the chip. With FETs in series, current that flows the
/// allowed way passes the blocked FET's body diode, and would burn it out. Unless the chip closes
/// that FET by itself, the block is lifted for as long as that current lasts.
class BlockKeeper {
public:
    explicit BlockKeeper(bool fets_in_series) : fets_in_series_(fets_in_series) {}

    void set_policy(const Policy& policy) {
        charge_.is_wanted = policy.block_charge;
        discharge_.is_wanted = policy.block_discharge;
    }

    void observe(const Sample& sample) {
        // With both blocked no way is allowed.
        const bool may_lift = fets_in_series_ && charge_.is_wanted != discharge_.is_wanted;
        charge_.observe(may_lift ? -sample.current_a : 0, sample.charge_fet_on);
        discharge_.observe(may_lift ? sample.current_a : 0, sample.discharge_fet_on);
    }

    void lose_contact() { observe({}); }

    [[nodiscard]] bool any_is_wanted() const { return charge_.is_wanted || discharge_.is_wanted; }
    [[nodiscard]] FetBlocks orders() const { return {charge_.holds(), discharge_.holds()}; }

private:
    struct Block {
        static constexpr double most_diode_current_a = 2;
        static constexpr unsigned polls_to_wait_for_chip = 2;

        void observe(double allowed_way_a, std::optional<bool> fet_on) {
            if (!is_wanted || !(allowed_way_a > most_diode_current_a)) {
                polls_through_diode = 0;
            } else if (holds()) {
                polls_through_diode = fet_on == false ? polls_through_diode + 1 : 0;
            }
        }

        [[nodiscard]] bool holds() const {
            return is_wanted && polls_through_diode < polls_to_wait_for_chip;
        }

        bool is_wanted = false;
        unsigned polls_through_diode = 0;
    };

    bool fets_in_series_;
    Block charge_;
    Block discharge_;
};

}  // namespace cellkeeper
