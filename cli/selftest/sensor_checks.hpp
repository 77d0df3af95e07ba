#pragma once

#include <string>

#include "cli/selftest/check.hpp"
#include "cli/selftest/contact.hpp"
#include "cli/selftest/link_checks.hpp"

// Whether the readings of a quiet run can be true.
namespace cellkeeper::cli::selftest {

/// `problem` is the controller's, at the run's last poll.
Verdict judge_cells(const Hardware& hardware, const Contact& contact, const QuietRun& run,
                    const std::string& problem);

Verdict judge_thermistors(const Hardware& hardware, const Samples& samples);

}  // namespace cellkeeper::cli::selftest
