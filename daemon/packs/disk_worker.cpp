#include "daemon/packs/disk_worker.hpp"

#include <utility>

namespace cellkeeper {

DiskWorker::DiskWorker(Platform& platform)
    : platform_(platform),
      thread_(platform.make_thread(Thread::Role::disk, [this] { return step(); })) {}

void DiskWorker::post(Job job) {
    {
        const std::scoped_lock lock(mutex_);
        jobs_.push_back(std::move(job));
    }
    thread_->run_by(platform_.now());
}

void DiskWorker::run_sequels() {
    std::unique_lock lock(mutex_);
    const std::vector<Sequel> sequels = std::exchange(sequels_, {});
    lock.unlock();
    for (const Sequel& sequel : sequels) {
        sequel();
    }
}

Instant DiskWorker::step() {
    std::unique_lock lock(mutex_);
    if (jobs_.empty()) {
        return Instant::max();
    }
    Job job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    Sequel sequel = std::exchange(job, {})();
    lock.lock();
    if (sequel) {
        sequels_.push_back(std::move(sequel));
        platform_.wake_main_thread();
    }
    return jobs_.empty() ? Instant::max() : platform_.now();
}

}  // namespace cellkeeper
