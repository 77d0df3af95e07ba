#include "service/line_writer.hpp"

#include <algorithm>
#include <cerrno>
#include <condition_variable>
#include <csignal>
#include <mutex>
#include <string>
#include <thread>
#include <utility>

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

namespace cellkeeper {
namespace {

void write_all(int descriptor, std::string_view bytes) {
    while (!bytes.empty()) {
        if (const ssize_t count = ::write(descriptor, bytes.data(), bytes.size()); count >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(count));
        } else if (errno == EAGAIN) {
            pollfd room{.fd = descriptor, .events = POLLOUT};
            ::poll(&room, 1, -1);
        } else if (errno != EINTR) {
            return;
        }
    }
}

}  // namespace

struct LineWriter::Backlog {
    std::mutex mutex;
    std::condition_variable changed;
    std::string lines;
    std::size_t dropped_lines = 0;
    bool is_being_written = false;
    bool is_closed = false;

    void write_to(int descriptor) {
        std::unique_lock lock(mutex);
        while (!is_closed || !lines.empty()) {
            changed.wait(lock, [this] { return is_closed || !lines.empty(); });
            std::string taken = std::exchange(lines, {});
            if (dropped_lines > 0) {
                taken +=
                    fmt::format("{} lines of the log were dropped, since it was not being read\n",
                                std::exchange(dropped_lines, 0));
            }
            is_being_written = true;
            lock.unlock();
            write_all(descriptor, taken);
            lock.lock();
            is_being_written = false;
            changed.notify_all();
        }
    }
};

LineWriter::LineWriter(int descriptor) : backlog_(std::make_shared<Backlog>()) {
    // The thread inherits this mask. It must not take a signal that an event loop is to read.
    sigset_t all{};
    sigset_t before{};
    ::sigfillset(&all);
    ::pthread_sigmask(SIG_BLOCK, &all, &before);
    std::thread(&Backlog::write_to, backlog_, descriptor).detach();
    ::pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

LineWriter::~LineWriter() {
    const std::scoped_lock lock(backlog_->mutex);
    backlog_->is_closed = true;
    backlog_->changed.notify_all();
}

void LineWriter::add(std::string_view lines) {
    const std::scoped_lock lock(backlog_->mutex);
    if (backlog_->lines.size() >= max_backlog_bytes) {
        backlog_->dropped_lines += static_cast<std::size_t>(std::ranges::count(lines, '\n'));
        return;
    }
    backlog_->lines += lines;
    backlog_->changed.notify_all();
}

void LineWriter::flush(Duration patience) {
    std::unique_lock lock(backlog_->mutex);
    backlog_->changed.wait_for(
        lock, patience, [this] { return backlog_->lines.empty() && !backlog_->is_being_written; });
}

}  // namespace cellkeeper
