#pragma once

#include <chrono>

namespace cellkeeper {

using namespace std::chrono_literals;

using Duration = std::chrono::steady_clock::duration;
using Instant = std::chrono::steady_clock::time_point;

constexpr double to_seconds(Duration duration) {
    return std::chrono::duration<double>(duration).count();
}

constexpr double to_hours(Duration duration) {
    return std::chrono::duration<double, std::ratio<3600>>(duration).count();
}

constexpr Duration from_seconds(double seconds) {
    return std::chrono::round<Duration>(std::chrono::duration<double>(seconds));
}

/// For the programs' own waiting; the library takes a Clock.
inline Instant steady_now() {
    return std::chrono::steady_clock::now();
}

/// Monotonic time. It is injected, so that a simulated month runs in seconds.
class Clock {
public:
    virtual ~Clock() = default;
    [[nodiscard]] virtual Instant now() const = 0;
    virtual void sleep_for(Duration duration) = 0;
};

class SystemClock final : public Clock {
public:
    [[nodiscard]] Instant now() const override;
    void sleep_for(Duration duration) override;
};

/// Time that passes only while someone sleeps.
class ManualClock final : public Clock {
public:
    [[nodiscard]] Instant now() const override { return now_; }
    void sleep_for(Duration duration) override { now_ += duration; }

private:
    Instant now_;
};

}  // namespace cellkeeper
