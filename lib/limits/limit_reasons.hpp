#pragma once

#include <string_view>

// Why a current is below the configured one: the phrases of FlowLimit::reason.
namespace cellkeeper::limit_reason {

inline constexpr std::string_view high_cell = "a cell is high";
inline constexpr std::string_view low_cell = "a cell is low";
inline constexpr std::string_view deep_discharge = "a cell is deeply discharged";
inline constexpr std::string_view cold = "the pack is cold";
inline constexpr std::string_view heat = "the pack is hot";
inline constexpr std::string_view alarm = "an alarm";
inline constexpr std::string_view charge_fet = "the charge FET is open";
inline constexpr std::string_view discharge_fet = "the discharge FET is open";
inline constexpr std::string_view charge_block = "charging is blocked";
inline constexpr std::string_view discharge_block = "discharging is blocked";
inline constexpr std::string_view no_data = "no fresh data";
inline constexpr std::string_view doubt = "a reading is in doubt";
inline constexpr std::string_view held = "held since the last good reading";
inline constexpr std::string_view rising = "rising slowly";

}  // namespace cellkeeper::limit_reason
