#pragma once

#include <deque>
#include <mutex>
#include <string>

#include "daemon/packs/platform.hpp"

namespace cellkeeper {

/// The message of the FileError that `write` throws; empty if it succeeds.
template <typename Write>
std::string failure_of(const Write& write) {
    try {
        write();
        return {};
    } catch (const FileError& error) {
        return error.what();
    }
}

/// Runs jobs in order on a thread of its own, since an SD card can stall for longer than the
/// keep-alive or the watchdog will wait. Its destructor waits for the job under way.
class DiskWorker {
public:
    /// What a job leaves for the main thread to do. It may be empty.
    using Sequel = std::function<void()>;
    using Job = std::function<Sequel()>;

    explicit DiskWorker(Platform& platform);

    /// From any thread.
    void post(Job job);

    /// From the main thread.
    void run_sequels();

private:
    Instant step();

    Platform& platform_;
    std::mutex mutex_;
    std::deque<Job> jobs_;
    std::vector<Sequel> sequels_;
    std::unique_ptr<Thread> thread_;
};

}  // namespace cellkeeper
