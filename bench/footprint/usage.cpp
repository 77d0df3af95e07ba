#include "usage.hpp"

#include <ctime>
#include <stdexcept>

#include "system/files.hpp"

namespace cellkeeper::bench {
namespace {

std::uint64_t number_after(std::string_view label, const std::filesystem::path& file) {
    return std::stoull(test::between(test::read_file(file), label, "\n"));
}

}  // namespace

Usage usage_of(const test::Process& process) {
    clockid_t clock = 0;
    timespec time{};
    if (clock_getcpuclockid(process.pid(), &clock) != 0 || clock_gettime(clock, &time) != 0) {
        throw std::runtime_error("a service has ended: " + process.err());
    }
    const std::filesystem::path directory = "/proc/" + std::to_string(process.pid());
    const std::uint64_t resident_kib = number_after("Rss:", directory / "smaps_rollup");
    Usage usage{.cpu_time = time.tv_sec * 1s + time.tv_nsec * 1ns,
                .resident_mib = static_cast<double>(resident_kib) / 1024};
    for (const auto& thread : std::filesystem::directory_iterator(directory / "task")) {
        usage.wake_ups += number_after("\nvoluntary_ctxt_switches:", thread.path() / "status");
    }
    return usage;
}

}  // namespace cellkeeper::bench
