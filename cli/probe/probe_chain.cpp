#include "cli/probe/probe_chain.hpp"

#include <fmt/core.h>

#include "core/device_error.hpp"

namespace cellkeeper::cli {
namespace {

/// Frames have a CRC, so one answer is proof. Silence may be a lost ping.
constexpr unsigned looks_at_a_port = 2;

std::optional<Sighting> look_for_chain(SerialPort& port, Clock& clock) {
    for (unsigned look = 0; look < looks_at_a_port; ++look) {
        if (auto sighting = recognise(port, clock, 0)) {
            return sighting;
        }
    }
    return std::nullopt;
}

std::string chain_silence(const std::string& device, bool has_wake_line) {
    return fmt::format(
        "{}: no chain answers: check that TX and RX are crossed, and that the isolator and the "
        "base chip have power; a BQ76PL455A that is shut down needs a pulse on WAKEUP, {}",
        device,
        has_wake_line ? "so check that line, and whether the board inverts it"
                      : "from the line that --wake or the file's `wake` names");
}

}  // namespace

Findings probe_chain(SerialPort& port, Clock& clock, const std::string& device,
                     const std::optional<WakeWiring>& wake) {
    try {
        const auto sighting = look_for_chain(port, clock);
        if (!sighting) {
            return {.problems = {chain_silence(device, wake.has_value())}};
        }
        FoundMonitor found{.device = device,
                           .sighting = *sighting,
                           .inventory = take_inventory(*sighting, port, clock),
                           .wake = wake};
        if (auto problem = layout_problem(found.inventory)) {
            found.warnings.push_back(std::move(*problem));
        }
        return {.monitors = {found}};
    } catch (const DeviceError& error) {
        const std::string message = error.what();
        return {.problems = {message.contains(device) ? message : device + ": " + message}};
    }
}

Findings probe_chain(SerialPort& port, Clock& clock, const PackConfig& pack) {
    Findings findings = probe_chain(port, clock, pack.hardware.device, pack.hardware.wake);
    for (FoundMonitor& found : findings.monitors) {
        compare_with(pack, found);
    }
    return findings;
}

}  // namespace cellkeeper::cli
