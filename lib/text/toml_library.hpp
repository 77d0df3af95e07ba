#pragma once

// toml++ as headers alone, since its shared library would stay in memory for the sake of one file.
// Give its parser only what ascii_toml() returns.

#define TOML_ENABLE_FORMATTERS 0
#define TOML_FLOAT_CHARCONV 1
// Its parser asserts on some bad input just before it would report it.
#define TOML_ASSERT(condition) static_cast<void>(0)

#include <toml++/toml.h>
