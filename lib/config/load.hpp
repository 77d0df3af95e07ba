#pragma once

#include <cstddef>
#include <filesystem>
#include <stdexcept>
#include <string_view>

#include "config/config.hpp"

namespace cellkeeper {

inline constexpr std::size_t max_config_bytes = std::size_t{256} * 1024;

/// Its message has one "FILE:LINE: problem; fix" line for each problem, and no final newline.
class ConfigError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Whether both would talk to the same real chip: on one serial port, or at one address of one bus.
bool is_same_place(const Hardware& one, const Hardware& other);

/// Stopping the bleeders must not depend on a file that it has no use for.
enum class Curves { read, ignore };

/// `origin` is the file's name, for messages and to find its curves by. Throws ConfigError.
Config parse_config(std::string_view bytes, std::string_view origin, Curves curves = Curves::read);

/// Throws ConfigError, for a file that cannot be read too.
Config load_config(const std::filesystem::path& path, Curves curves = Curves::read);

}  // namespace cellkeeper
