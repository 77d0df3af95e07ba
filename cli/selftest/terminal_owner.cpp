#include "cli/selftest/terminal_owner.hpp"

#include <cstdio>
#include <ctime>
#include <tuple>

#include <poll.h>
#include <unistd.h>

namespace cellkeeper::cli::selftest {

TerminalOwner::TerminalOwner(Style style) : style_{.unicode = style.unicode} {
    sigemptyset(&held_);
    for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP}) {
        sigaddset(&held_, number);
    }
    pthread_sigmask(SIG_BLOCK, &held_, &held_before_);
}

TerminalOwner::~TerminalOwner() {
    std::ignore = signal_number();  // or a second Ctrl-C would end the program before it answers
    pthread_sigmask(SIG_SETMASK, &held_before_, nullptr);
}

/// A line that nobody is ready to read is dropped.
void TerminalOwner::tell(const std::string& line) {
    if (pollfd output{.fd = STDERR_FILENO, .events = POLLOUT}; poll(&output, 1, 0) > 0) {
        std::fputs(render(Lines{{line}}, style_).c_str(), stderr);
    }
}

bool TerminalOwner::wants_to_stop() {
    return signal_number() != 0;
}

int TerminalOwner::signal_number() {
    const timespec no_wait{};
    for (int number = 0; (number = sigtimedwait(&held_, nullptr, &no_wait)) > 0;) {
        signal_number_ = signal_number_ == 0 ? number : signal_number_;
    }
    return signal_number_;
}

}  // namespace cellkeeper::cli::selftest
