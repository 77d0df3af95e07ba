#pragma once

#include "faults/violation.hpp"
#include "faults/world.hpp"

namespace cellkeeper::faults {

/// S5 across reloads, exits and power cuts: a chip that bleeds is never forgotten. The members
/// throw Violation.
class Custody {
public:
    explicit Custody(World& world) : world_(world) {}

    /// Call it when the daemon has started, and when it has spoken to the chip.
    void note_attention() { attended_at_ = world_.now(); }

    /// Call it after a poll that has published a sample.
    void note_sample() {
        known_at_ = world_.history.poll_began();
        record_may_be_lost_ = false;
        online_since_ = online_since_.value_or(world_.now());
    }

    void note_new_pack() { online_since_.reset(); }

    /// Only the record on the card is left, and a write to that takes its time.
    void note_loss_of_memory(bool is_sudden) {
        const Instant lately = world_.now() - record_delay;
        const bool is_new =
            !online_since_ || std::max(*online_since_, world_.history.last(Event::stall)) > lately;
        record_may_be_lost_ |= world_.card_is_troubled() ||
                               world_.history.last(Event::card_trouble) > lately ||
                               (is_sudden && is_new);
    }

    /// Call it while the daemon runs, but no control loop polls the chip.
    void check_stop_is_retried() const {
        const Instant since = std::max(attended_at_, world_.history.last(Event::stall));
        require(world_.now() - since <= 5s || !must_be_stopped(),
                "S5: a pack that no longer runs is left bleeding");
    }

    /// Call it when the daemon or the safe stop has ended as if nothing were left to do.
    void check_nothing_is_owed() const {
        require(!must_be_stopped(), "S5: success is reported while cells bleed");
    }

private:
    /// For the daemon to have settled or to have retried a write, and then to be woken.
    static constexpr Duration record_delay = 130s;

    [[nodiscard]] bool must_be_stopped() const {
        const sim::Insides chip = world_.chip->insides();
        const bool was_misled =
            world_.history.last(Event::lie, Event::garbled_write, Event::stray_write) >= known_at_;
        return world_.kind() != Kind::gauge && !chip.autonomous && !chip.sealed && !was_misled &&
               !record_may_be_lost_ && !world_.chip->bleeding().empty();
    }

    World& world_;
    Instant attended_at_;
    Instant known_at_;
    std::optional<Instant> online_since_;
    bool record_may_be_lost_ = false;
};

}  // namespace cellkeeper::faults
