#pragma once

#include <thread>

#include "bridge/can/can_settings.hpp"
#include "bridge/can/reporter.hpp"
#include "bridge/can/sender.hpp"
#include "bridge/core/mirror.hpp"

namespace cellkeeper::bridge {

/// Speaks for one battery to an inverter on CAN. It has a thread and a connection to the daemon of
/// its own, so that no web client and no disk can delay a frame.
class CanOutlet final : Outlet {
public:
    CanOutlet(Loop& main_loop, BusKind bus, const CanSettings& settings);
    ~CanOutlet() override;

    /// For the main loop's thread.
    [[nodiscard]] const CanStatus& status() const { return shown_; }

private:
    void show(const Pack& pack) override;
    void forget(const std::string& /*name*/) override { sender_.hurry(); }
    std::expected<std::vector<can::Frame>, std::string> frames();
    void take_status(CanStatus status);

    Loop& main_loop_;
    CanStatus shown_;

    // The rest belongs to the outlet's thread.
    CanSettings settings_;
    CanStatus logged_;
    Loop loop_{Loop::Role::helper};
    Mirror mirror_;
    can::Reporter reporter_;
    std::optional<can::Report> sent_;
    bool has_hurried_to_start_ = false;
    can::Sender sender_;
    std::jthread thread_;
};

}  // namespace cellkeeper::bridge
