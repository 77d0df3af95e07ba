#pragma once

#include <atomic>
#include <expected>

#include "core/device_error.hpp"
#include "daemon/packs/platform.hpp"
#include "store/running_record.hpp"

namespace cellkeeper {

/// One attempt to turn a chip's bleeders off.
std::expected<Stopped, DeviceError> try_to_stop(Monitor& driver);

/// Whether a stop that one part's driver has confirmed also settles another's in the same place. A
/// driver tells families apart, but a smaller part's leaves the upper cells of a larger one alone.
bool also_stops(const Part& stopped, const Part& other);

/// One attempt with the driver of each pack that no other has settled. The packs share one place.
/// The device is open only meanwhile.
std::expected<Stopped, DeviceError> try_to_stop(const RecordedPacks& packs, Platform& platform,
                                                Ownership ownership);

/// For the journal.
std::string_view describe(Stopped outcome);

/// Goes on trying to stop a chip that no running pack looks after, until it confirms (S5).
class Stopper {
public:
    enum class Phase { trying, confirmed, given_up };

    /// The packs share one place.
    Stopper(RecordedPacks packs, Platform& platform);

    [[nodiscard]] Phase phase() const { return phase_; }

    /// From then on an attempt that is under way counts as hung.
    [[nodiscard]] Instant overdue_at() const { return overdue_at_; }

    /// After one more attempt, which is made at once.
    void give_up();

private:
    Instant step();

    RecordedPacks packs_;
    Platform& platform_;
    Duration back_off_{};
    std::atomic<Instant> overdue_at_ = Instant::max();
    std::atomic<bool> is_giving_up_ = false;
    std::atomic<Phase> phase_ = Phase::trying;
    std::unique_ptr<Thread> thread_;
};

}  // namespace cellkeeper
