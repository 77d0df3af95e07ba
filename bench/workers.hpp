#pragma once

#include <cstddef>
#include <functional>

namespace cellkeeper::bench {

/// Calls `run` with each index below `count`, on `jobs` threads. Shows progress on a terminal.
void run_on_workers(std::size_t count, unsigned jobs, const std::function<void(std::size_t)>& run);

}  // namespace cellkeeper::bench
