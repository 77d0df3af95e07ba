#include "stand_in_can.hpp"

#include <span>
#include <system_error>

#include <fmt/format.h>
#include <linux/can/error.h>
#include <sys/socket.h>
#include <sys/un.h>

namespace cellkeeper::test {

StandInCan::StandInCan(const std::string& path)
    : listener_(::socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)) {
    sockaddr_un address{.sun_family = AF_UNIX};
    path.copy(address.sun_path, sizeof address.sun_path - 1);
    ::unlink(path.c_str());
    if (::bind(listener_.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) < 0 ||
        ::listen(listener_.get(), 1) < 0) {
        throw std::system_error(errno, std::generic_category(), path);
    }
    thread_ = std::jthread([this](const std::stop_token& stop) { serve(stop); });
}

void StandInCan::serve(const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(2ms)) {
        const std::scoped_lock lock(mutex_);
        if (const int client =
                ::accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
            client >= 0) {
            client_ = FileDescriptor(client);
        }
        for (can_frame frame{}; ::read(client_.get(), &frame, sizeof frame) > 0;) {
            queue_.emplace_back(frame, steady_now());
        }
        for (; is_acknowledged_ && !queue_.empty(); queue_.pop_front()) {
            const auto& [frame, queued_at] = queue_.front();
            const std::span data(frame.data, frame.len);
            seen_.push_back({fmt::format("{:03X} {:02X}", frame.can_id, fmt::join(data, " ")),
                             steady_now() - queued_at});
            write_to_client(frame);
        }
    }
}

void StandInCan::write_to_client(const can_frame& frame) const {
    ::send(client_.get(), &frame, sizeof frame, MSG_NOSIGNAL);
}

void StandInCan::set_acknowledged(bool is_acknowledged) {
    const std::scoped_lock lock(mutex_);
    is_acknowledged_ = is_acknowledged;
}

void StandInCan::go_bus_off() {
    const std::scoped_lock lock(mutex_);
    is_acknowledged_ = false;
    queue_.clear();
    write_to_client({.can_id = CAN_ERR_FLAG | CAN_ERR_BUSOFF});
}

void StandInCan::send_from_inverter() {
    const std::scoped_lock lock(mutex_);
    write_to_client({.can_id = 0x305});
}

std::vector<StandInCan::Seen> StandInCan::take() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(seen_, {});
}

}  // namespace cellkeeper::test
