#include "bridge/core/loop.hpp"

#include <csignal>
#include <system_error>

#include <sys/eventfd.h>
#include <sysexits.h>
#include <systemd/sd-event.h>

#include "service/journal.hpp"

namespace cellkeeper::bridge {

int checked(int result, const char* action) {
    if (result < 0) {
        throw std::system_error(-result, std::generic_category(), std::string("cannot ") + action);
    }
    return result;
}

Loop::Loop(Role role) : wakeups_(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    checked(::sd_event_new(&event_), "make the event loop");
    if (role == Role::main) {
        take_signals();
        checked(::sd_event_set_watchdog(event_, 1), "feed the watchdog");
    }
    wakeup_watch_ =
        std::make_unique<Watch>(*this, wakeups_.get(), EPOLLIN, [this] { run_posted(); });
}

void Loop::take_signals() {
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    sigset_t taken;
    ::sigemptyset(&taken);
    for (const int signal : {SIGTERM, SIGINT}) {
        ::sigaddset(&taken, signal);
        ::pthread_sigmask(SIG_BLOCK, &taken, nullptr);
        checked(::sd_event_add_signal(event_, nullptr, signal, nullptr, nullptr), "take signals");
    }
}

Loop::~Loop() {
    wakeup_watch_.reset();
    ::sd_event_unref(event_);
}

int Loop::run() {
    return checked(::sd_event_loop(event_), "run the event loop");
}

void Loop::end(int exit_code) {
    post([this, exit_code] { ::sd_event_exit(event_, exit_code); });
}

void Loop::post(Task task) {
    const std::scoped_lock lock(mutex_);
    posted_.push_back(std::move(task));
    ::eventfd_write(wakeups_.get(), 1);
}

void Loop::guard(const Task& task) noexcept {
    try {
        task();
    } catch (const std::exception& error) {
        journal::error(error.what());
        ::sd_event_exit(event_, EX_SOFTWARE);
    }
}

void Loop::run_posted() {
    std::vector<Task> tasks;
    {
        const std::scoped_lock lock(mutex_);
        eventfd_t count = 0;
        ::eventfd_read(wakeups_.get(), &count);
        tasks.swap(posted_);
    }
    for (const Task& task : tasks) {
        task();
    }
}

Source::~Source() {
    ::sd_event_source_disable_unref(source);
}

int Source::fire(void* source) {
    const auto& self = *static_cast<Source*>(source);
    self.loop_.guard(Task(self.task_));  // a copy, since the task may destroy its source
    return 0;
}

Watch::Watch(Loop& loop, int descriptor, std::uint32_t events, Task task)
    : Source(loop, std::move(task)) {
    const auto on_ready = [](sd_event_source*, int, std::uint32_t, void* self) {
        return fire(self);
    };
    checked(::sd_event_add_io(loop.raw(), &source, descriptor, events, on_ready,
                              static_cast<Source*>(this)),
            "watch a descriptor");
}

void Watch::set_events(std::uint32_t events) {
    checked(::sd_event_source_set_io_events(source, events), "watch a descriptor");
}

Timer::Timer(Loop& loop, Task task) : Source(loop, std::move(task)) {
    constexpr std::uint64_t accuracy_us = 1000;
    const auto on_due = [](sd_event_source*, std::uint64_t, void* self) { return fire(self); };
    checked(::sd_event_add_time(loop.raw(), &source, CLOCK_MONOTONIC, 0, accuracy_us, on_due,
                                static_cast<Source*>(this)),
            "make a timer");
    stop();
}

void Timer::start(Duration delay) {
    const auto due_us = static_cast<std::uint64_t>((steady_now() + delay).time_since_epoch() / 1us);
    ::sd_event_source_set_time(source, due_us);
    ::sd_event_source_set_enabled(source, SD_EVENT_ONESHOT);
}

void Timer::stop() {
    ::sd_event_source_set_enabled(source, SD_EVENT_OFF);
}

bool Timer::is_running() const {
    return ::sd_event_source_get_enabled(source, nullptr) > 0;
}

}  // namespace cellkeeper::bridge
