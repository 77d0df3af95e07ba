#pragma once

#include <filesystem>
#include <string_view>

#include "config/config.hpp"
#include "text/config_error.hpp"

namespace cellkeeper {

/// Whether both would talk to the same real chip: on one serial port, or at one address of one bus.
bool is_same_place(const Hardware& one, const Hardware& other);

/// Stopping the bleeders must not depend on a file that it has no use for.
enum class Curves { read, ignore };

/// `origin` is the file's name, for messages and to find its curves by. Throws ConfigError.
Config parse_config(std::string_view bytes, std::string_view origin, Curves curves = Curves::read);

/// Throws ConfigError, for a file that cannot be read too.
Config load_config(const std::filesystem::path& path, Curves curves = Curves::read);

}  // namespace cellkeeper
