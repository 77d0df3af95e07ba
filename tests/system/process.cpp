#include "process.hpp"

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <stdexcept>
#include <thread>

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "files.hpp"

namespace cellkeeper::test {
namespace {

int open_capture() {
    const int fd = memfd_create("output", MFD_CLOEXEC);
    fcntl(fd, F_SETFL, O_APPEND);
    return fd;
}

std::string read_capture(int fd) {
    return read_file("/proc/self/fd/" + std::to_string(fd));
}

}  // namespace

Command operator+(Command first, const Command& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

bool eventually(const std::function<bool()>& condition, Duration patience) {
    const auto deadline = std::chrono::steady_clock::now() + patience;
    for (Duration pause = 2ms; !condition(); pause = std::min<Duration>(2 * pause, 200ms)) {
        if (std::chrono::steady_clock::now() > deadline) {
            return false;
        }
        std::this_thread::sleep_for(pause);
    }
    return true;
}

Process::Process(const Command& command) : out_(open_capture()), err_(open_capture()) {
    // An empty environment, so that nothing leads to a bus or service manager of this machine.
    auto words =
        Command{"setpriv", "--pdeathsig=KILL", "env", "-i", "PATH=/usr/local/bin:/usr/bin:/bin"} +
        command;
    std::vector<char*> arguments(words.size() + 1);
    std::ranges::transform(words, arguments.begin(), [](auto& word) { return word.data(); });

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, out_, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, err_, STDERR_FILENO);
    const int error =
        posix_spawnp(&pid_, arguments[0], &actions, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0) {
        throw std::system_error(error, std::generic_category(), words[0]);
    }
}

Process::~Process() {
    if (running()) {
        kill(pid_, SIGKILL);
        waitpid(pid_, nullptr, 0);
    }
    close(out_);
    close(err_);
}

bool Process::running() {
    if (int status = 0; !status_ && waitpid(pid_, &status, WNOHANG) == pid_) {
        status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    }
    return !status_;
}

std::string Process::out() const {
    return read_capture(out_);
}

std::string Process::err() const {
    return read_capture(err_);
}

void Process::signal(int number) {
    if (running()) {
        kill(pid_, number);
    }
}

Outcome Process::wait() {
    if (!eventually([this] { return !running(); })) {
        throw std::runtime_error("a process did not end; it said: " + err());
    }
    return {status_.value(), out(), err()};
}

Outcome Process::stop(int signal_number) {
    signal(signal_number);
    return wait();
}

Outcome run(const Command& command) {
    return Process(command).wait();
}

}  // namespace cellkeeper::test
