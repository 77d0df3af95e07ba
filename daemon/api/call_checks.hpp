#pragma once

#include <cstdint>
#include <vector>

#include "daemon/packs/pack.hpp"

// Checks that several methods share. Each throws the D-Bus error that the caller gets.
namespace cellkeeper::api {

CellSet checked_cells(const std::vector<std::uint32_t>& numbers, const Pack& pack);

void refuse_if_offline(const Pack& pack);

}  // namespace cellkeeper::api
