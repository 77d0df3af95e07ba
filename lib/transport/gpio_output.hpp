#pragma once

#include <functional>
#include <string>

namespace cellkeeper {

/// Sets a line, which is ours for as long as this lives. Throws std::system_error.
using GpioOutput = std::function<void(bool high)>;

/// Makes a line an output that starts at this level. Throws std::system_error.
GpioOutput request_gpio_output(const std::string& chip_path, unsigned offset, bool high);

}  // namespace cellkeeper
