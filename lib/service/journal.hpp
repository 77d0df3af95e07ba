#pragma once

#include <functional>
#include <string_view>

// Standard error, with the journal's priority prefixes when systemd has connected it there.
// No call waits for the reader: past 64 KiB of backlog, lines are dropped and counted.
namespace cellkeeper::journal {

void info(std::string_view text);
void warning(std::string_view text);
void error(std::string_view text);

/// Before the process ends: gives the backlog up to a second.
void flush();

/// For a simulation, which has only one thread: the text goes to `reader` instead.
void divert(std::function<void(std::string_view text)> reader);

}  // namespace cellkeeper::journal
