#include "dbus/dialer.hpp"

#include <mutex>
#include <thread>
#include <utility>

namespace cellkeeper::dbus {
namespace {

Dialer::Outcome dial(BusKind kind) {
    try {
        return kind == BusKind::system ? sdbus::createSystemBusConnection()
                                       : sdbus::createSessionBusConnection();
    } catch (const sdbus::Error& error) {
        return std::unexpected(error.getMessage());
    }
}

}  // namespace

struct Dialer::Attempt {
    std::mutex mutex;
    std::optional<Outcome> outcome;
    std::function<void()> on_outcome;
};

Dialer::Dialer(BusKind kind, std::function<void()> on_outcome)
    : attempt_(std::make_shared<Attempt>()) {
    attempt_->on_outcome = std::move(on_outcome);
    std::thread([kind, attempt = attempt_] {
        Outcome outcome = dial(kind);
        const std::scoped_lock lock(attempt->mutex);
        attempt->outcome = std::move(outcome);
        if (attempt->on_outcome) {
            attempt->on_outcome();
        }
    }).detach();
}

Dialer::~Dialer() {
    const std::scoped_lock lock(attempt_->mutex);
    attempt_->on_outcome = nullptr;
}

std::optional<Dialer::Outcome> Dialer::take_outcome() {
    const std::scoped_lock lock(attempt_->mutex);
    return std::exchange(attempt_->outcome, std::nullopt);
}

}  // namespace cellkeeper::dbus
