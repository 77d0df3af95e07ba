#include "faults/computer.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include <fmt/core.h>

#include "core/device_error.hpp"
#include "daemon/packs/watched_bus.hpp"
#include "faults/timed_monitor.hpp"

namespace cellkeeper::faults {
namespace {

class DeadBus final : public I2cBus {
public:
    void write(std::uint8_t /*address*/, std::span<const std::uint8_t> /*bytes*/) override {
        throw DeviceError(DeviceFault::unavailable, "no such device");
    }
    void read(std::uint8_t address, std::uint8_t /*reg*/, std::span<std::uint8_t> reply) override {
        write(address, reply);
    }
    [[nodiscard]] std::size_t max_payload_bytes() override { return 256; }
};

/// For the pack that stands in the file while ours does not.
class DeadLink final : public Link {
public:
    explicit DeadLink(Clock& clock) : clock_(clock) {}

    void claim_device() override {}
    void open_trace() override {}
    std::unique_ptr<Monitor> make_driver(const Hardware& hardware) override {
        return hardware.part->make_monitor(hardware.setup, bus_, clock_);
    }
    [[nodiscard]] Instant alive_until() const override { return clock_.now(); }

private:
    Clock& clock_;
    DeadBus bus_;
};

}  // namespace

class Computer::WireLink final : public Link {
public:
    explicit WireLink(Computer& computer)
        : computer_(computer),
          watched_(computer.world_.kind() == Kind::chain ? ChipBus(computer.port_)
                                                         : ChipBus(computer.i2c_),
                   computer.clock()) {}

    void claim_device() override {}
    void open_trace() override {}
    std::unique_ptr<Monitor> make_driver(const Hardware& hardware) override {
        return std::make_unique<TimedMonitor>(
            hardware.part->make_monitor(hardware.setup, watched_.bus(), watched_), watched_,
            computer_.checker_, computer_.stop_has_failed);
    }
    [[nodiscard]] Instant alive_until() const override { return watched_.alive_until(); }

private:
    Computer& computer_;
    WatchedBus watched_;
};

Computer::SteppedThread::SteppedThread(Computer& computer, Actor whose, Step step)
    : actor(whose), computer_(computer), step_(std::move(step)) {
    computer_.threads_.push_back(this);
}

Computer::SteppedThread::~SteppedThread() {
    if (is_running) {
        std::fputs("waiting: a thread is joined in the middle of a step\n", stderr);
        std::abort();
    }
    std::erase(computer_.threads_, this);
}

void Computer::SteppedThread::run_step() {
    const Restorer restorer{is_running, std::exchange(is_running, true)};
    due = Instant::max();
    run_by(computer_.run_as(actor, step_));
}

Computer::Computer(World& world, Checker& checker, Dice& dice, Hooks hooks)
    : paths{.config_file = "/etc/cellkeeper.toml",
            .state_dir = "/state",
            .runtime_dir = dice.chance(0.8) ? "/run" : ""},
      world_(world),
      checker_(checker),
      dice_(dice),
      hooks_(std::move(hooks)),
      i2c_(world, checker, dice, [this] { before_transfer(); }),
      port_(world, checker, dice, [this] { before_transfer(); }),
      disk_([this](auto access, const auto& path) { before_access(access, path); }) {}

Moment Computer::moment() {
    constexpr double first_epoch_s = 2e9;
    return {.boot_id = std::to_string(boots_),
            .since_boot_s = to_seconds(now() - booted_at_),
            .since_epoch_s = first_epoch_s + to_seconds(world_.now().time_since_epoch())};
}

std::unique_ptr<Link> Computer::make_link(const PackConfig& pack, Ownership /*ownership*/,
                                          std::filesystem::path /*trace_file*/) {
    const bool is_ours = pack.name == world_.scenario.pack.name;
    // A control loop gets its link and then its thread. A stopper opens links from its own thread.
    if (actor_ != Actor::stopper) {
        next_chip_thread_ = is_ours ? Actor::pack : Actor::other_pack;
    }
    if (is_ours) {
        return std::make_unique<WireLink>(*this);
    }
    return std::make_unique<DeadLink>(clock());
}

std::unique_ptr<Thread> Computer::make_thread(Thread::Role role, Thread::Step step) {
    const Actor actor = role == Thread::Role::disk
                            ? Actor::disk_worker
                            : std::exchange(next_chip_thread_, Actor::stopper);
    return std::make_unique<SteppedThread>(*this, actor, std::move(step));
}

void Computer::run_side_by_side(const std::vector<std::function<void()>>& jobs) {
    for (const auto& job : jobs) {
        run_as(Actor::stopper, job);
    }
}

Computer::SteppedThread* Computer::next_thread() const {
    SteppedThread* next = nullptr;
    for (SteppedThread* thread : threads_) {
        if (!thread->is_running && (!next || thread->due < next->due)) {
            next = thread;
        }
    }
    return next;
}

bool Computer::has_running_thread() const {
    return std::ranges::any_of(threads_, &SteppedThread::is_running);
}

void Computer::write_config_file(std::string text) {
    disk_.files[paths.config_file] = std::move(text);
}

void Computer::empty_runtime_directory() {
    std::erase_if(disk_.files, [](const auto& file) { return file.first.starts_with("/run/"); });
}

void Computer::reboot() {
    empty_runtime_directory();
    ++boots_;
    booted_at_ = now();
}

void Computer::before_transfer() {
    require(actor_ == Actor::pack || actor_ == Actor::stopper,
            "waiting: the chip is spoken to from a thread that is not its own");
    ++transfers;
    hooks_.before_transfer();
}

void Computer::before_access(MemoryDisk::Access access, const std::filesystem::path& path) {
    require(actor_ == Actor::disk_worker || actor_ == Actor::process,
            "waiting: the main thread or a control loop touches the disk");
    if (access == MemoryDisk::Access::read || !path.native().starts_with("/state/")) {
        return;
    }
    ++world_.tally["writes to the card"];
    const Instant began = world_.now();
    while (actor_ == Actor::disk_worker && world_.now() < began + world_.write_time) {
        hooks_.wait_a_little(began + world_.write_time);
    }
    if (world_.failing_writes > 0 && dice_.chance(world_.failing_writes)) {
        throw FileError(fmt::format("cannot write {}: the card fails", path.native()));
    }
}

}  // namespace cellkeeper::faults
