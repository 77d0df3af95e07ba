#pragma once

#include <expected>
#include <optional>
#include <string>
#include <string_view>

#include "chips/part.hpp"
#include "text/reader.hpp"
#include "transport/wake_wiring.hpp"

// The keys of a pack that depend on how the host reaches its chip.
namespace cellkeeper {

/// "dtr", "rts", "gpiochip0:17" or "/dev/gpiochip0:17". The error is "problem; fix".
std::expected<WakeWiring, std::string> parse_wake_line(std::string_view text);

/// What parse_wake_line() takes.
std::string wake_line_name(const WakeWiring& wiring);

/// `wake` and `wake_inverted`. The part is null if it is in doubt.
std::optional<WakeWiring> read_wake(const Reader& pack, const Part* part);

void refuse_address_on_uart(const Reader& pack, const Part* part);

}  // namespace cellkeeper
