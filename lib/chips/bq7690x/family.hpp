#pragma once

#include "chips/common/register_family.hpp"

namespace cellkeeper::bq7690x {

const Family& family();

bool recognise(RegisterLink& link);
Inventory take_inventory(RegisterLink& link, Clock& clock);

inline constexpr RegisterFamily register_family{
    .name = "BQ7690x", .recognise = recognise, .take_inventory = take_inventory};

}  // namespace cellkeeper::bq7690x
