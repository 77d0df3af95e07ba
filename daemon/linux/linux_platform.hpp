#pragma once

#include "daemon/linux/events.hpp"
#include "daemon/packs/platform.hpp"

namespace cellkeeper {

class LinuxPlatform final : public Platform {
public:
    /// Without `events`, as in the safe stop, there is no main thread to wake.
    explicit LinuxPlatform(const Events* events = nullptr) : events_(events) {}

    Clock& clock() override { return clock_; }
    Moment moment() override { return Moment::now(); }
    Disk& disk() override { return real_disk(); }
    void wake_main_thread() override;
    void require_support(const PackConfig& pack) const override;
    std::unique_ptr<Link> make_link(const PackConfig& pack, Ownership ownership,
                                    std::filesystem::path trace_file) override;
    std::unique_ptr<Thread> make_thread(Thread::Role role, Thread::Step step) override;
    void run_side_by_side(const std::vector<std::function<void()>>& jobs) override;

private:
    const Events* events_;
    SystemClock clock_;
};

}  // namespace cellkeeper
