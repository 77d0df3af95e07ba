#include "cli/selftest/recording.hpp"

#include <algorithm>
#include <chrono>

#include "transport/trace_format.hpp"

namespace cellkeeper::cli::selftest {

Instant Recording::Stopwatch::now() const {
    return Instant(std::chrono::floor<std::chrono::microseconds>(clock_.now() - origin_));
}

Recording::Recording(ChipBus bus, Clock& clock)
    : stopwatch_(clock),
      recorder_(bus, stopwatch_, [this](std::string_view line) { note(line); }),
      origin_(stopwatch_.now()),
      now_(origin_),
      trace_(std::string(trace_header) + '\n') {}

void Recording::sleep_for(Duration duration) {
    if (duration > Duration::zero()) {
        stopwatch_.sleep_for(duration);
        now_ += duration;
    }
}

void Recording::note(std::string_view line) {
    trace_.append(line).push_back('\n');
    if (const auto entry = parse_trace_line(line)) {
        now_ = std::max(now_, origin_ + entry->began + entry->took);
        if (entry->call == TraceEntry::Call::read || entry->call == TraceEntry::Call::receive) {
            ++reads_;
        }
    }
}

}  // namespace cellkeeper::cli::selftest
