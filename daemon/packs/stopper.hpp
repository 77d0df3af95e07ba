#pragma once

#include <atomic>
#include <expected>

#include "config/running_record.hpp"
#include "core/device_error.hpp"
#include "packs/platform.hpp"

namespace cellkeeper {

/// One attempt to turn a chip's bleeders off.
std::expected<Stopped, DeviceError> try_to_stop(Monitor& driver);

/// The same with each pack's driver in turn, until one succeeds. The packs share one place. The
/// device is open only meanwhile.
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

    /// After one more attempt, which is made at once.
    void give_up();

private:
    Instant step();

    RecordedPacks packs_;
    Platform& platform_;
    Duration back_off_{};
    std::atomic<bool> is_giving_up_ = false;
    std::atomic<Phase> phase_ = Phase::trying;
    std::unique_ptr<Thread> thread_;
};

}  // namespace cellkeeper
