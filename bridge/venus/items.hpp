#pragma once

#include "bridge/core/pack.hpp"
#include "bridge/venus/bus_item.hpp"

namespace cellkeeper::bridge {

/// A pack or a bank under Venus OS's paths. Which paths there are, and their order, depends only on
/// its cell count and on whether it steers an inverter.
BusItems battery_items(const Pack& pack, std::int32_t instance, const std::string& custom_name);

}  // namespace cellkeeper::bridge
