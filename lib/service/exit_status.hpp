#pragma once

#include <functional>

namespace cellkeeper {

/// Runs a service's main function. What that throws goes to the journal, and becomes EX_CONFIG for
/// a bad file or else EX_UNAVAILABLE.
int exit_status_of(const std::function<int()>& run);

}  // namespace cellkeeper
