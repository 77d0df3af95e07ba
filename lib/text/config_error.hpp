#pragma once

#include <cstddef>
#include <stdexcept>

// What the daemon's configuration file and the bridge's have in common.
namespace cellkeeper {

inline constexpr std::size_t max_config_bytes = std::size_t{256} * 1024;

/// Its message has one "FILE:LINE: problem; fix" line for each problem, and no final newline.
class ConfigError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

}  // namespace cellkeeper
