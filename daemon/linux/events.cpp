#include "daemon/linux/events.hpp"

#include <algorithm>
#include <array>
#include <csignal>
#include <system_error>

#include <sys/eventfd.h>
#include <sys/signalfd.h>

namespace cellkeeper {

Events::Events() : wakeups_(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    sigset_t taken;
    ::sigemptyset(&taken);
    for (const int signal : {SIGTERM, SIGINT, SIGQUIT, SIGHUP}) {
        ::sigaddset(&taken, signal);
    }
    ::pthread_sigmask(SIG_BLOCK, &taken, nullptr);
    signals_ = FileDescriptor(::signalfd(-1, &taken, SFD_CLOEXEC | SFD_NONBLOCK));
    if (!signals_.is_open() || !wakeups_.is_open()) {
        throw std::system_error(errno, std::generic_category(), "cannot set up the event loop");
    }
}

void Events::wake() const {
    ::eventfd_write(wakeups_.get(), 1);
}

std::optional<int> Events::wait(const Wait& wait) const {
    std::array watched{pollfd{.fd = signals_.get(), .events = POLLIN},
                       pollfd{.fd = wakeups_.get(), .events = POLLIN}, wait.descriptor};
    const auto timeout_ms = std::chrono::ceil<std::chrono::milliseconds>(
        std::clamp<Duration>(wait.until - steady_now(), 0s, 1h));
    ::poll(watched.data(), watched.size(), static_cast<int>(timeout_ms.count()));

    if (eventfd_t count = 0; watched[1].revents != 0) {
        ::eventfd_read(wakeups_.get(), &count);
    }
    signalfd_siginfo info{};
    if (watched[0].revents != 0 && ::read(signals_.get(), &info, sizeof info) == sizeof info) {
        return static_cast<int>(info.ssi_signo);
    }
    return std::nullopt;
}

}  // namespace cellkeeper
