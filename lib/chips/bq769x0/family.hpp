#pragma once

#include "chips/common/register_family.hpp"

namespace cellkeeper::bq769x0 {

const Family& family();

bool recognise(RegisterLink& link);
/// For a chip that has been recognised at this address before, which needs less proof.
bool recognise_again(RegisterLink& link);
Inventory take_inventory(RegisterLink& link, Clock& clock);

inline constexpr RegisterFamily register_family{.name = "BQ769x0",
                                                .read_crc = ReadCrc::omits_register,
                                                .recognise = recognise,
                                                .take_inventory = take_inventory};

}  // namespace cellkeeper::bq769x0
