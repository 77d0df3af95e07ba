#pragma once

#include <condition_variable>
#include <deque>
#include <thread>

#include "bridge/core/loop.hpp"

namespace cellkeeper::bridge {

/// A thread that runs jobs in order. Its destructor waits for them all.
class Worker {
public:
    /// An exception from a job ends the loop, as one on the loop's own thread would.
    explicit Worker(Loop& loop) : loop_(loop) {}

    void add(Task job);

private:
    void run(const std::stop_token& stop);

    Loop& loop_;
    std::mutex mutex_;
    std::condition_variable_any added_;
    std::deque<Task> jobs_;
    std::jthread thread_{[this](const std::stop_token& stop) { run(stop); }};
};

}  // namespace cellkeeper::bridge
