#pragma once

#include "bridge/core/can_status.hpp"
#include "bridge/core/daemon.hpp"
#include "bridge/web/routes.hpp"

namespace cellkeeper::bridge {

/// In Prometheus's text format. Every metric is declared, but what is unknown has no sample.
std::string metrics_text(const Packs& packs, bool daemon_answers, const Packs& banks = {},
                         const CanStatus* can = nullptr);

/// Answers /metrics. `can` is null without a CAN outlet. Both must last for as long as the loop
/// runs.
void serve_metrics(Routes& routes, const Daemon& daemon, const CanStatus* can);

}  // namespace cellkeeper::bridge
