#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "core/clock.hpp"
#include "core/file_descriptor.hpp"

struct sd_event;
struct sd_event_source;

namespace cellkeeper::bridge {

using Task = std::function<void()>;

/// For calls into libsystemd: passes a result on, or throws std::system_error for a negative one.
int checked(int result, const char* action);

class Watch;

/// An event loop. Make the main one before any thread, so that it alone takes the signals.
class Loop {
public:
    enum class Role { main, helper };

    explicit Loop(Role role = Role::main);
    Loop(const Loop&) = delete;
    ~Loop();

    /// Until end(). The main loop also ends at SIGTERM or SIGINT, and feeds systemd's watchdog.
    /// Returns the exit code.
    int run();
    /// From any thread.
    void end(int exit_code);
    /// From any thread: has the loop's thread run the task soon.
    void post(Task task);
    /// Runs a task for a C library's callback: an exception is logged and ends the loop.
    void guard(const Task& task) noexcept;

    [[nodiscard]] sd_event* raw() const { return event_; }

private:
    void take_signals();
    void run_posted();

    sd_event* event_ = nullptr;
    FileDescriptor wakeups_;
    std::unique_ptr<Watch> wakeup_watch_;
    std::mutex mutex_;
    std::vector<Task> posted_;
};

/// A task that the loop runs for as long as this exists.
class Source {
public:
    Source(const Source&) = delete;

protected:
    Source(Loop& loop, Task task) : loop_(loop), task_(std::move(task)) {}
    ~Source();
    static int fire(void* source);

    sd_event_source* source = nullptr;

private:
    Loop& loop_;
    Task task_;
};

/// Runs its task whenever the descriptor is ready for those EPOLL events.
class Watch final : Source {
public:
    Watch(Loop& loop, int descriptor, std::uint32_t events, Task task);
    void set_events(std::uint32_t events);
};

/// Runs its task once after each start().
class Timer final : Source {
public:
    Timer(Loop& loop, Task task);

    /// Replaces any earlier start.
    void start(Duration delay);
    void stop();
    [[nodiscard]] bool is_running() const;
};

}  // namespace cellkeeper::bridge
