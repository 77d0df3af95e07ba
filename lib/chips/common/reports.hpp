#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "chips/common/data_memory.hpp"
#include "chips/part.hpp"

// What several drivers have to say, in one wording.
namespace cellkeeper {

/// "Vcell Mode, Power Config".
std::string names_of(std::span<const Setting> settings);

/// "wrote Vcell Mode", or that nothing differs.
std::string settings_report(std::string_view verb, std::span<const Setting> differing);

inline constexpr const char* sealed_report = "sealed, so its settings cannot be checked";

std::string start_report(const PartTraits& part, std::uint16_t device_number,
                         const RegisterLink& link, std::string_view settings);

DeviceError not_ready();
/// Throws not_ready() for a word that a working chip never gives as all zeros or all ones.
void require_not_blank(std::uint16_t word);

DeviceError goes_on_bleeding();
DeviceError protection_out_of_reach();

struct ChipCondition {
    bool reset = false;
    bool in_config_update = false;
    bool may_sleep = false;  ///< we forbid that, so it is also the sign of a reset
};

/// Throws DeviceError if the readings cannot be trusted (S7, S8).
void require_measuring(const ChipCondition& condition);

}  // namespace cellkeeper
