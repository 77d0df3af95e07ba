#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "text/document.hpp"

namespace cellkeeper {

/// False, with a problem, for text that the TOML parser should not see: it recurses once for
/// each level of nesting, and explains stray characters poorly.
bool screen_syntax(std::string_view text, Problems& problems);

/// The same document on the same lines, with every character beyond ASCII written as an escape.
/// toml++ 3.3 and 3.4 have undefined behaviour when they test letters such as ° and µ for white
/// space. `text` must have passed screen_syntax().
std::string ascii_toml(std::string_view text);

/// Turns the parser's complaint into a problem that says what to write instead.
void explain_syntax_error(std::string_view text, std::size_t line, std::string_view complaint,
                          Problems& problems);

}  // namespace cellkeeper
