#pragma once

#include <list>
#include <mutex>
#include <optional>
#include <string>

#include "control/controller.hpp"
#include "daemon/packs/learned_keeper.hpp"
#include "store/running_record.hpp"

namespace cellkeeper {

/// Runs one pack's controller on a thread of its own. Only that thread touches the pack's bus, and
/// it holds the mutex only to copy, so a stuck bus holds up neither D-Bus nor another pack.
class ControlLoop {
public:
    enum class Phase { unstarted, running, stopped, failed_to_stop };

    /// What the main thread needs to know after each step.
    struct Progress {
        Phase phase = Phase::unstarted;
        Instant poll_due;  ///< when the poll that has not finished yet was to begin
        bool has_tried_chip = false;
        bool has_reached_chip = false;
        bool predecessors_are_stopped = false;
    };

    /// Touches no device and no file yet. The predecessors are earlier packs in the same place
    /// whose stop has not been confirmed. Their drivers are tried until that is settled.
    ControlLoop(const PackConfig& pack, const RecordedPacks& predecessors, const Policy& policy,
                std::unique_ptr<Link> link, Platform& platform, LearnedKeeper& keeper);

    [[nodiscard]] Link& link() { return *link_; }

    /// Before start(). It waits for the disk.
    void prepare();
    void start();
    /// One attempt to stop the bleeders ends the loop.
    void ask_to_stop();

    void set_orders(const Policy& policy, const std::optional<ManualRequest>& request);
    /// Adds to any correction that the loop has not taken yet.
    void correct(const Correction& correction);

    /// Copies the status of a poll that has not been taken yet, if there is one.
    bool take_status(PackStatus& status);
    [[nodiscard]] Progress progress() const;

private:
    struct Predecessor {
        const Part* part;
        std::unique_ptr<Monitor> driver;
    };

    void hasten_poll();
    void take_orders();
    Instant step();
    Instant poll();
    void offer_learned();
    Phase shut_down();
    void stop_predecessors();

    std::string name_;
    const Part& part_;
    Platform& platform_;
    LearnedKeeper& keeper_;
    std::unique_ptr<Link> link_;
    std::unique_ptr<Monitor> driver_;
    std::list<Predecessor> predecessors_;
    Controller controller_;
    std::optional<LearnedStore::Snapshot> unoffered_;  ///< its `learned` is filled in on offering
    bool has_unoffered_correction_ = false;

    mutable std::mutex mutex_;
    Policy policy_;
    std::optional<ManualRequest> request_;
    std::optional<Correction> correction_;
    bool has_orders_ = false;
    bool stopping_ = false;
    std::optional<Instant> idle_since_;  ///< between two polls
    PackStatus status_;
    bool status_is_new_ = false;
    Progress progress_;

    std::unique_ptr<Thread> thread_;
};

}  // namespace cellkeeper
