#pragma once

#include "chips/common/register_family.hpp"

namespace cellkeeper::bq769x2 {

const Family& family();

bool recognise(RegisterLink& link);
Inventory take_inventory(RegisterLink& link, Clock& clock);

inline constexpr RegisterFamily register_family{
    .name = "BQ769x2", .recognise = recognise, .take_inventory = take_inventory};

}  // namespace cellkeeper::bq769x2
