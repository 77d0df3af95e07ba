#include "core/clock.hpp"

#include <thread>

namespace cellkeeper {

Instant SystemClock::now() const {
    return steady_now();
}

void SystemClock::sleep_for(Duration duration) {
    std::this_thread::sleep_for(duration);
}

}  // namespace cellkeeper
