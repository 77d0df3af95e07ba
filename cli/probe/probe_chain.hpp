#pragma once

#include <optional>
#include <string>

#include "cli/probe/probe_findings.hpp"

namespace cellkeeper::cli {

/// What is on a serial port. A chain answers only once it has been woken, which resets it.
Findings probe_chain(SerialPort& port, Clock& clock, const std::string& device,
                     const std::optional<WakeWiring>& wake);

/// The same, and warns of each key of the pack that disagrees with the chain.
Findings probe_chain(SerialPort& port, Clock& clock, const PackConfig& pack);

}  // namespace cellkeeper::cli
