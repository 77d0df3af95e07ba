#pragma once

#include <string>

#include "bridge/history/tiers.hpp"

namespace cellkeeper::bridge {

std::string history_json(const Timeline& timeline);
/// Only headings, times and numbers: nothing that a spreadsheet would run.
std::string history_csv(const Timeline& timeline);

}  // namespace cellkeeper::bridge
