#pragma once

#include "bridge/core/daemon.hpp"
#include "bridge/web/routes.hpp"

namespace cellkeeper::bridge {

/// In Prometheus's text format. Every metric is declared, but what is unknown has no sample.
std::string metrics_text(const Packs& packs, bool daemon_answers);

/// Answers /metrics. The daemon must last for as long as the loop runs.
void serve_metrics(Routes& routes, const Daemon& daemon);

}  // namespace cellkeeper::bridge
