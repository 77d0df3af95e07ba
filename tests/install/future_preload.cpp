// Preloaded into a program, to put its wall clock $SECONDS_AHEAD ahead. libfaketime cannot do that
// on a 32-bit system: the dates that it fakes wrap in 2038.

#include <cstdlib>
#include <ctime>

#include <sys/syscall.h>
#include <unistd.h>

namespace {

#ifdef SYS_clock_gettime64
constexpr long read_clock = SYS_clock_gettime64;
#else
constexpr long read_clock = SYS_clock_gettime;
#endif

std::time_t seconds_ahead() {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): none of our programs changes its environment
    static const char* const text = std::getenv("SECONDS_AHEAD");
    return text != nullptr ? std::strtoll(text, nullptr, 10) : 0;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved
extern "C" int clock_gettime(clockid_t clock, timespec* now) noexcept {
    const long result = syscall(read_clock, clock, now);
    if (result == 0 && clock == CLOCK_REALTIME) {
        now->tv_sec += seconds_ahead();
    }
    return static_cast<int>(result);
}

extern "C" std::time_t time(std::time_t* copy) noexcept {
    timespec now{};
    clock_gettime(CLOCK_REALTIME, &now);
    if (copy != nullptr) {
        *copy = now.tv_sec;
    }
    return now.tv_sec;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
