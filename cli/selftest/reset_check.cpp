#include "cli/selftest/reset_check.hpp"

#include <string>

#include <fmt/core.h>

#include "cli/selftest/contact.hpp"

namespace cellkeeper::cli::selftest {
namespace {

/// A chip that is still starting fails any poll, which would prove nothing.
constexpr Duration restart_time = 1s;
constexpr unsigned polls_to_notice = 2;

Verdict await_notice(Monitor& monitor, Clock& clock) {
    std::string other_error;
    for (unsigned poll = 0; poll < polls_to_notice; ++poll) {
        clock.sleep_for(restart_time);
        try {
            monitor.measure();
        } catch (const DeviceError& error) {
            if (error.fault() == DeviceFault::reset || error.fault() == DeviceFault::stale) {
                return passed("The driver noticed the reset, and the settings were put back.");
            }
            other_error = error.what();
        }
    }
    if (!other_error.empty()) {
        // As when the reset has switched the CRC off. The service starts over after any error.
        return passed(fmt::format(
            "The driver refused the readings after the reset ({}), and the settings were put back.",
            other_error));
    }
    return failed(
        "The driver did not notice the reset, or the chip ignored the command. After a real reset "
        "the service might go on with lost settings. Please send us the report.");
}

}  // namespace

Verdict check_reset(const Hardware& hardware, Bench& bench, Owner& owner) {
    const Sample sample = bench.poll();
    Monitor& monitor = bench.monitor();
    if (const std::string objection = objection_to_reset(hardware, sample, monitor.trips());
        !objection.empty()) {
        return inconclusive(fmt::format("The chip was not reset: {}.", objection));
    }
    try {
        if (!monitor.reset_chip()) {
            return inconclusive("This chip cannot be reset from the bus.");
        }
        Verdict verdict = await_notice(monitor, bench.link());
        owner.tell("the chip has been reset; putting its settings back");
        const std::string obstacle = make_contact(hardware, bench.link()).left_unconfigured;
        return obstacle.empty()
                   ? verdict
                   : inconclusive(fmt::format(
                         "The settings were not put back after the reset: {}. Start the service.",
                         obstacle));
    } catch (const DeviceError& error) {
        return failed(fmt::format(
            "The chip did not come back from the reset: {}. Wake it, and start the service.",
            error.what()));
    }
}

}  // namespace cellkeeper::cli::selftest
