#pragma once

#include <condition_variable>
#include <filesystem>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "chip_link.hpp"
#include "config/config.hpp"
#include "control/controller.hpp"
#include "events.hpp"
#include "learned_keeper.hpp"

namespace cellkeeper {

/// Runs one pack's controller. Only this thread touches the pack's bus, and it holds the mutex
/// only to copy, so a stuck bus holds up neither D-Bus nor another pack.
class ControlThread {
public:
    enum class Phase { running, stopped, failed_to_stop };

    /// Touches no device and no file yet. An empty `trace_path` means no trace.
    ControlThread(const PackConfig& pack, const Policy& policy, const Events& events,
                  LearnedKeeper& keeper, std::filesystem::path trace_path);

    /// Stops the bleeders and waits for that.
    ~ControlThread();

    /// Takes the device's lock without a transfer. Throws DeviceError if another process has it.
    void claim_device() { link_.claim_device(); }
    void start();
    void ask_to_stop();

    void set_policy(const Policy& policy);
    void set_request(const std::optional<ManualRequest>& request);

    /// Copies the status of a poll that has not been taken yet, if there is one.
    bool take_status(PackStatus& status);

    /// When the poll that has not finished yet was to begin.
    [[nodiscard]] Instant poll_due() const;
    [[nodiscard]] Instant alive_until() const { return link_.alive_until(); }
    [[nodiscard]] Phase phase() const;

private:
    void run();
    Instant poll();
    void offer_learned();
    void await_next_poll(std::unique_lock<std::mutex>& lock);
    Phase shut_down();

    std::string name_;
    const Events& events_;
    LearnedKeeper& keeper_;
    SystemClock clock_;
    ChipLink link_;
    Controller controller_;
    std::optional<LearnedStore::Snapshot> unoffered_;  ///< its `learned` is filled in on offering

    mutable std::mutex mutex_;
    std::condition_variable ordered_;
    Policy policy_;
    std::optional<ManualRequest> request_;
    bool has_orders_ = false;
    bool stopping_ = false;
    PackStatus status_;
    bool status_is_new_ = false;
    Instant poll_due_;
    Phase phase_ = Phase::running;

    std::thread thread_;
};

}  // namespace cellkeeper
