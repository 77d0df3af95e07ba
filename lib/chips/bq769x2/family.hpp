#pragma once

#include "chips/family.hpp"

namespace cellkeeper::bq769x2 {

const Family& family();

/// The members of Family, which has their contracts.
bool recognise(RegisterLink& link);
Inventory take_inventory(RegisterLink& link, Clock& clock);

}  // namespace cellkeeper::bq769x2
