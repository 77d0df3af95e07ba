#pragma once

#include <cstddef>
#include <string_view>

#include "config/document.hpp"

namespace cellkeeper {

/// False, with a problem, for text that the TOML parser should not see: it recurses once for
/// each level of nesting, and explains stray characters poorly.
bool screen_syntax(std::string_view text, Problems& problems);

/// Turns the parser's complaint into a problem that says what to write instead.
void explain_syntax_error(std::string_view text, std::size_t line, std::string_view complaint,
                          Problems& problems);

}  // namespace cellkeeper
