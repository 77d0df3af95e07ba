#include "daemon/linux/linux_platform.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "daemon/linux/chip_link.hpp"
#include "sim_pack/factory.hpp"

namespace cellkeeper {
namespace {

class LinuxThread final : public Thread {
public:
    explicit LinuxThread(Step step) : step_(std::move(step)), thread_(&LinuxThread::run, this) {}

    ~LinuxThread() override {
        {
            const std::scoped_lock lock(mutex_);
            is_ending_ = true;
        }
        changed_.notify_one();
        thread_.join();
    }

    void run_by(Instant latest) override {
        const std::scoped_lock lock(mutex_);
        if (latest < due_) {
            due_ = latest;
            changed_.notify_one();
        }
    }

private:
    void run() {
        std::unique_lock lock(mutex_);
        while (!is_ending_) {
            if (due_ == Instant::max()) {
                changed_.wait(lock);
            } else if (const Instant due = due_; steady_now() < due) {
                changed_.wait_until(lock, due);
            } else {
                due_ = Instant::max();
                lock.unlock();
                const Instant next = step_();
                lock.lock();
                due_ = std::min(due_, next);
            }
        }
    }

    Step step_;
    std::mutex mutex_;
    std::condition_variable changed_;
    Instant due_ = Instant::max();
    bool is_ending_ = false;
    std::thread thread_;
};

}  // namespace

void LinuxPlatform::wake_main_thread() {
    if (events_) {
        events_->wake();
    }
}

void LinuxPlatform::require_support(const PackConfig& pack) const {
    require_simulator_for(pack);
}

std::unique_ptr<Link> LinuxPlatform::make_link(const PackConfig& pack, Ownership ownership,
                                               std::filesystem::path trace_file) {
    return std::make_unique<ChipLink>(pack, ownership, clock_, std::move(trace_file));
}

std::unique_ptr<Thread> LinuxPlatform::make_thread(Thread::Role /*role*/, Thread::Step step) {
    return std::make_unique<LinuxThread>(std::move(step));
}

void LinuxPlatform::run_side_by_side(const std::vector<std::function<void()>>& jobs) {
    const std::vector<std::jthread> threads(jobs.begin(), jobs.end());
}

}  // namespace cellkeeper
