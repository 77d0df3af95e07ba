#pragma once

#include <atomic>
#include <condition_variable>
#include <filesystem>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "config/learned_store.hpp"
#include "events.hpp"

namespace cellkeeper {

/// Writes what one pack has learned from a thread of its own, since an SD card can stall for
/// longer than the keep-alive or the watchdog will wait.
class LearnedKeeper {
public:
    LearnedKeeper(const PackConfig& pack, const std::filesystem::path& state_dir,
                  const Events& events);
    /// Waits for the last write.
    ~LearnedKeeper();

    /// Offers the stored state to `restore`, and then begins to write.
    void start(const LearnedStore::Restore& restore);

    /// Whether enough has happened since the last offer. For the thread that makes them.
    [[nodiscard]] bool wants(double state_of_charge, const Moment& measured) const;
    /// Does not wait. It replaces a snapshot that has not been looked at yet.
    void offer(LearnedStore::Snapshot snapshot);
    void ask_to_finish();
    [[nodiscard]] bool is_running() const { return running_; }

private:
    void run();
    void log_notices();

    std::string name_;
    const Events& events_;
    LearnedStore store_;
    double offered_charge_ = unknown;
    std::optional<Moment> offered_at_;

    std::mutex mutex_;
    std::condition_variable offered_;
    std::optional<LearnedStore::Snapshot> snapshot_;
    bool finishing_ = false;
    std::atomic<bool> running_ = false;

    std::thread thread_;
};

}  // namespace cellkeeper
