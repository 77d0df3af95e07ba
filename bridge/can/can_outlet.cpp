#include "bridge/can/can_outlet.hpp"

#include <utility>

#include <fmt/core.h>
#include <sysexits.h>

#include "service/journal.hpp"

namespace cellkeeper::bridge {
namespace {

CanStatus first_status(const CanSettings& settings) {
    return {.interface = settings.interface,
            .protocol =
                std::string(can::protocol_names.at(static_cast<std::size_t>(settings.protocol)))};
}

/// Whether the inverter should not have to wait for the next round.
bool is_urgent(const can::Report& sent, const can::Report& latest) {
    return sent.may_charge != latest.may_charge || sent.may_discharge != latest.may_discharge ||
           sent.alarms != latest.alarms;
}

}  // namespace

CanOutlet::CanOutlet(Loop& main_loop, BusKind bus, const CanSettings& settings)
    : main_loop_(main_loop),
      shown_(first_status(settings)),
      settings_(settings),
      logged_(shown_),
      mirror_(loop_, bus, Mirror::Voice::quiet),
      reporter_(settings.battery, settings.zero_current_a),
      sender_(loop_, settings.interface, std::bind_front(&CanOutlet::frames, this),
              std::bind_front(&CanOutlet::take_status, this)) {
    mirror_.add(*this);
    thread_ = std::jthread([this] {
        if (const int exit_code = loop_.run(); exit_code != EX_OK) {
            main_loop_.end(exit_code);
        }
    });
}

CanOutlet::~CanOutlet() {
    loop_.end(EX_OK);
}

void CanOutlet::show(const Pack& pack) {
    if (sent_ && pack.name == sent_->name) {
        const auto latest = reporter_.report(mirror_.packs(), mirror_.banks());
        if (latest && is_urgent(*sent_, *latest)) {
            sender_.hurry();
        }
    } else if (!sent_ && pack.steers() && (pack.is_online() || pack.is_held()) &&
               !std::exchange(has_hurried_to_start_, true)) {
        sender_.hurry();
    }
}

std::expected<std::vector<can::Frame>, std::string> CanOutlet::frames() {
    auto report = reporter_.report(mirror_.packs(), mirror_.banks());
    if (!report) {
        return std::unexpected(report.error());
    }
    return frames_of(sent_.emplace(std::move(*report)), settings_.protocol);
}

void CanOutlet::take_status(CanStatus status) {
    status.interface = logged_.interface;
    status.protocol = logged_.protocol;
    status.battery = reporter_.battery();
    const CanStatus before = std::exchange(logged_, status);
    if (status == before) {
        return;
    }
    if (!status.problem.empty() && status.problem != before.problem) {
        journal::warning(fmt::format("CAN: {} ({})", status.problem, status.state));
    } else if (status.state != before.state) {
        journal::info(fmt::format("CAN: sending {} frames for {} on {}", status.protocol,
                                  status.battery, status.interface));
    }
    if (status.hears_inverter && !before.hears_inverter) {
        journal::info("CAN: an inverter is heard");
    } else if (before.hears_inverter && !status.hears_inverter) {
        journal::warning("CAN: the inverter is no longer heard");
    }
    main_loop_.post([this, status] { shown_ = status; });
}

}  // namespace cellkeeper::bridge
