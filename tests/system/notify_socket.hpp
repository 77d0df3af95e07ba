#pragma once

#include <algorithm>
#include <array>
#include <mutex>
#include <thread>

#include <gmock/gmock.h>

#include "files.hpp"
#include "i2c_wire.hpp"
#include "process.hpp"

namespace cellkeeper::test {

/// The service manager's end of sd_notify.
class NotifySocket {
public:
    NotifySocket() : fd_(wire::open_socket(directory_ / "notify", SOCK_DGRAM, bind)) {
        reader_ = std::thread([this] {
            std::array<char, 4096> message{};
            while (const auto size =
                       std::max<ssize_t>(0, recv(fd_, message.data(), message.size(), 0))) {
                const std::scoped_lock lock(mutex_);
                received_.append(message.data(), static_cast<std::size_t>(size)) += '\n';
            }
        });
    }

    ~NotifySocket() {
        shutdown(fd_, SHUT_RDWR);
        reader_.join();
        close(fd_);
    }

    [[nodiscard]] Command environment() const {
        return {"NOTIFY_SOCKET=" + directory_ / "notify", "WATCHDOG_USEC=2000000"};
    }

    /// How many assignments so far match the pattern.
    [[nodiscard]] long count(const std::string& pattern) {
        const std::scoped_lock lock(mutex_);
        return std::ranges::count_if(lines_of(received_),
                                     testing::Matches(testing::MatchesRegex(pattern)));
    }

    [[nodiscard]] bool receives(const std::string& pattern, long times = 1) {
        return eventually([&] { return count(pattern) >= times; });
    }

private:
    ScratchDirectory directory_;
    int fd_;
    std::mutex mutex_;
    std::string received_;
    std::thread reader_;
};

}  // namespace cellkeeper::test
