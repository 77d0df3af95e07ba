#pragma once

#include <list>
#include <optional>

#include "daemon/packs/stopper.hpp"

namespace cellkeeper {

/// The packs that no longer run, but whose chips have not confirmed a stop (S5). Each place has a
/// stopper until its chip confirms, or until a new pack takes the place over. For the main thread.
class OwedStops {
public:
    explicit OwedStops(Platform& platform) : platform_(platform) {}

    /// The packs share one place.
    void add(RecordedPacks packs);

    /// Starts stoppers, and forgets the stops that are confirmed. True if there was one.
    bool work();

    /// Gives up the stops that are owed in this pack's place, which may be none. While a stopper
    /// still has the device it returns nothing: ask again when the main thread is woken.
    [[nodiscard]] std::optional<RecordedPacks> hand_over_to(const PackConfig& pack);

    /// Each stopper makes one more attempt, and no new one starts.
    void close();
    [[nodiscard]] bool is_trying() const;
    [[nodiscard]] Instant first_overdue() const;

    [[nodiscard]] RecordedPacks all() const;

private:
    struct Place {
        RecordedPacks packs;
        std::optional<Stopper> stopper;

        [[nodiscard]] bool is(Stopper::Phase phase) const {
            return stopper && stopper->phase() == phase;
        }
    };

    Platform& platform_;
    std::list<Place> places_;
    bool is_closed_ = false;
};

}  // namespace cellkeeper
