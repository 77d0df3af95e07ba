#pragma once

#include <vector>

#include "daemon/packs/platform.hpp"
#include "faults/memory_disk.hpp"
#include "faults/noisy_bus.hpp"
#include "faults/noisy_port.hpp"

namespace cellkeeper::faults {

/// What the daemon runs on in the simulation. Its threads are steps that the host runs one at a
/// time, and it objects if a thread touches what it must not wait for.
class Computer final : public Platform {
public:
    /// Whose code is running.
    enum class Actor {
        process,  ///< the daemon's start, or the safe stop: they may wait for anything
        main_thread,
        disk_worker,
        pack,
        other_pack,
        stopper,
    };

    class SteppedThread final : public Thread {
    public:
        SteppedThread(Computer& computer, Actor whose, Step step);
        ~SteppedThread() override;

        void run_by(Instant latest) override { due = std::min(due, latest); }
        void run_step();

        const Actor actor;
        Instant due = Instant::max();
        bool is_running = false;
        bool has_polled = false;

    private:
        Computer& computer_;
        Step step_;
    };

    struct Hooks {
        std::function<void()> before_transfer;
        /// Lets the other threads work while one waits for the disk, no later than this.
        std::function<void(Instant world_time)> wait_a_little;
    };

    Computer(World& world, Checker& checker, Dice& dice, Hooks hooks);

    Clock& clock() override { return world_.host_clock; }
    Moment moment() override;
    Disk& disk() override { return disk_; }
    void wake_main_thread() override { is_woken = true; }
    std::unique_ptr<Link> make_link(const PackConfig& pack, Ownership ownership,
                                    std::filesystem::path trace_file) override;
    std::unique_ptr<Thread> make_thread(Thread::Role role, Thread::Step step) override;
    void run_side_by_side(const std::vector<std::function<void()>>& jobs) override;

    template <typename Action>
    auto run_as(Actor actor, const Action& action) {
        const Restorer restorer{actor_, std::exchange(actor_, actor)};
        return action();
    }

    /// The one that is due first, of those that are not in the middle of a step.
    [[nodiscard]] SteppedThread* next_thread() const;
    [[nodiscard]] bool has_running_thread() const;

    void write_config_file(std::string text);
    void empty_runtime_directory();
    void reboot();

    const Paths paths;
    bool is_woken = false;
    bool stop_has_failed = false;  ///< the latest call to a driver's stop()
    std::uint64_t transfers = 0;

private:
    template <typename Value>
    struct Restorer {
        Value& variable;
        Value earlier;

        ~Restorer() { variable = earlier; }
    };

    class WireLink;

    void before_transfer();
    void before_access(MemoryDisk::Access access, const std::filesystem::path& path);

    World& world_;
    Checker& checker_;
    Dice& dice_;
    Hooks hooks_;
    NoisyBus i2c_;
    NoisyPort port_;
    MemoryDisk disk_;
    std::vector<SteppedThread*> threads_;
    Actor actor_ = Actor::process;
    Actor next_chip_thread_ = Actor::stopper;
    unsigned boots_ = 0;
    Instant booted_at_;
};

}  // namespace cellkeeper::faults
