#pragma once

#include <optional>
#include <span>
#include <string>

#include "config/config.hpp"
#include "text/document.hpp"

namespace cellkeeper {

/// Reads every [bank.NAME], and enters each bank's name with its packs.
void read_banks(const Node& root, Config& config, Problems& problems);

/// For people, if several packs have limits and no bank: an inverter would obey only one of them.
std::optional<std::string> missing_bank_warning(std::span<const PackConfig> packs);

}  // namespace cellkeeper
