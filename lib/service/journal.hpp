#pragma once

#include <string_view>

// Standard error, with the journal's priority prefixes when systemd has connected it there.
namespace cellkeeper::journal {

void info(std::string_view text);
void warning(std::string_view text);
void error(std::string_view text);

}  // namespace cellkeeper::journal
