#include "workers.hpp"

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <future>
#include <vector>

#include <fmt/core.h>
#include <unistd.h>

namespace cellkeeper::bench {

void run_on_workers(std::size_t count, unsigned jobs, const std::function<void(std::size_t)>& run) {
    std::atomic<std::size_t> taken = 0;
    const auto work = [&] {
        for (std::size_t next = taken++; next < count; next = taken++) {
            if (isatty(STDERR_FILENO) != 0) {
                fmt::print(stderr, "Run {} of {}\r", next + 1, count);
            }
            run(next);
        }
    };
    std::vector<std::future<void>> workers(jobs);
    std::ranges::generate(workers, [&] { return std::async(std::launch::async, work); });
    for (auto& worker : workers) {
        worker.get();
    }
}

}  // namespace cellkeeper::bench
