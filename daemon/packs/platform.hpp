#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <vector>

#include "chips/monitor.hpp"
#include "config/config.hpp"
#include "store/disk.hpp"
#include "store/moment.hpp"
#include "transport/node_lock.hpp"

// All that the code in this folder needs of the computer. Linux provides it in the daemon, and the
// fault simulation in its tests.
namespace cellkeeper {

struct Paths {
    std::filesystem::path config_file;
    std::filesystem::path state_dir;
    std::filesystem::path runtime_dir;  ///< in memory; empty if there is none
    std::filesystem::path trace_file;   ///< empty: no trace
};

/// Runs one function again and again, the first time when asked to. Its destructor waits for a run
/// that is under way.
class Thread {
public:
    /// Returns when it is to run next; Instant::max() waits for run_by().
    using Step = std::function<Instant()>;

    /// What its steps may wait for.
    enum class Role { chip, disk };

    virtual ~Thread() = default;

    /// From any thread: a step is to begin no later than this.
    virtual void run_by(Instant latest) = 0;
};

/// The way to one chip. It touches no device and no file until it is used.
class Link {
public:
    virtual ~Link() = default;

    /// Takes the device's lock without a transfer. Throws DeviceError if another process has it.
    virtual void claim_device() = 0;
    /// May wait for the disk.
    virtual void open_trace() = 0;
    /// On the control loop's thread. Only a simulated pack has anything to do.
    virtual void before_poll() {}

    /// The link must outlive the driver.
    [[nodiscard]] virtual std::unique_ptr<Monitor> make_driver(const Hardware& hardware) = 0;

    /// For any thread: when a driver was last seen at work, or when its present wait is to end.
    [[nodiscard]] virtual Instant alive_until() const = 0;
};

class Platform {
public:
    virtual ~Platform() = default;

    // These are for any thread.
    [[nodiscard]] virtual Clock& clock() = 0;
    [[nodiscard]] virtual Moment moment() = 0;
    [[nodiscard]] virtual Disk& disk() = 0;
    /// Has the main thread call Roster::work() soon.
    virtual void wake_main_thread() = 0;
    /// Throws ConfigError if make_link() would refuse this pack.
    virtual void require_support(const PackConfig& /*pack*/) const {}
    [[nodiscard]] virtual std::unique_ptr<Link> make_link(const PackConfig& pack,
                                                          Ownership ownership,
                                                          std::filesystem::path trace_file) = 0;

    [[nodiscard]] virtual std::unique_ptr<Thread> make_thread(Thread::Role role,
                                                              Thread::Step step) = 0;
    /// Returns when all have ended.
    virtual void run_side_by_side(const std::vector<std::function<void()>>& jobs) = 0;

    [[nodiscard]] Instant now() { return clock().now(); }
};

}  // namespace cellkeeper
