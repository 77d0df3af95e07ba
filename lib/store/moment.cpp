#include "store/moment.hpp"

#include <algorithm>
#include <ctime>

#include "text/files.hpp"

namespace cellkeeper {
namespace {

double read_clock_s(clockid_t clock) {
    timespec time{};
    ::clock_gettime(clock, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

std::string read_boot_id() {
    try {
        const std::string line = read_file("/proc/sys/kernel/random/boot_id", 64);
        return line.substr(0, line.find('\n'));
    } catch (const FileError&) {
        return {};
    }
}

Duration bounded_gap(double seconds) {
    constexpr double ten_years_s = 10 * 365.25 * 86400;
    return from_seconds(std::clamp(seconds, 0.0, ten_years_s));
}

}  // namespace

Moment Moment::now() {
    static const std::string this_boot = read_boot_id();
    return {this_boot, read_clock_s(CLOCK_BOOTTIME), read_clock_s(CLOCK_REALTIME)};
}

bool Moment::in_same_boot_as(const Moment& earlier) const {
    return !boot_id.empty() && boot_id == earlier.boot_id && since_boot_s >= earlier.since_boot_s;
}

std::optional<Duration> Moment::longest_since(const Moment& earlier) const {
    if (!in_same_boot_as(earlier)) {
        return std::nullopt;
    }
    return bounded_gap(
        std::max(since_boot_s - earlier.since_boot_s, since_epoch_s - earlier.since_epoch_s));
}

Duration Moment::shortest_since(const Moment& earlier) const {
    const bool rebooted =
        !boot_id.empty() && !earlier.boot_id.empty() && boot_id != earlier.boot_id;
    return bounded_gap(rebooted ? since_boot_s : since_boot_s - earlier.since_boot_s);
}

}  // namespace cellkeeper
