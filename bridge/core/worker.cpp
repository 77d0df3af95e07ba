#include "bridge/core/worker.hpp"

namespace cellkeeper::bridge {

void Worker::add(Task job) {
    const std::scoped_lock lock(mutex_);
    jobs_.push_back(std::move(job));
    added_.notify_one();
}

void Worker::run(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (added_.wait(lock, stop, [this] { return !jobs_.empty(); })) {
        const Task job = std::move(jobs_.front());
        jobs_.pop_front();
        lock.unlock();
        try {
            job();
        } catch (const std::exception&) {
            loop_.post([error = std::current_exception()] { std::rethrow_exception(error); });
        }
        lock.lock();
    }
}

}  // namespace cellkeeper::bridge
