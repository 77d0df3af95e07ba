#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/clock.hpp"
#include "core/device_error.hpp"

// The text of a bus trace, as README.md describes it. Traces from the field are kept as
// tests, so a change here needs a new version in the header and must still read the old one.
namespace cellkeeper {

inline constexpr std::string_view trace_header = "cellkeeper-trace 2";
/// The same without the calls of a UART.
inline constexpr std::string_view trace_header_1 = "cellkeeper-trace 1";
/// Stands where lines have been left out.
inline constexpr std::string_view trace_gap = "gap";

/// One call of an I2cBus or a SerialPort.
struct TraceEntry {
    enum class Call { write, read, limit, baud, send, receive, discard, wake };

    Duration began{};  ///< since the trace did
    Duration took{};
    Call call = Call::write;
    std::uint8_t address = 0;
    std::vector<std::uint8_t> sent;  ///< on I2C, the register first
    std::size_t size = 0;            ///< of the reply asked for, or the payload limit
    unsigned setting = 0;            ///< the rate, or the wake pin's level
    std::vector<std::uint8_t> reply;
    std::optional<DeviceFault> fault;

    [[nodiscard]] bool is_on_uart() const { return call >= Call::baud; }
    bool operator==(const TraceEntry&) const = default;
};

/// What the host asked, without the times and the outcome: "R 08 14 2".
std::string trace_request(const TraceEntry& entry);

/// "1.250000 0.000480 R 08 14 2 = 0C 0C", without a newline.
std::string trace_line(const TraceEntry& entry);

/// Empty if the line is not in that form.
std::optional<TraceEntry> parse_trace_line(std::string_view line);

}  // namespace cellkeeper
