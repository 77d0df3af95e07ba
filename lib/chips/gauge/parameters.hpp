#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "chips/gauge/link.hpp"

namespace cellkeeper::gauge {

namespace key {
inline constexpr std::string_view configuration = "configuration";
inline constexpr std::string_view external = "external";
inline constexpr std::string_view bal_time_cell_1 = "bal_time_cell_1";
inline constexpr std::string_view bal_time_other_cells = "bal_time_other_cells";
inline constexpr std::string_view sleep_start_charge = "sleep_start_charge";
inline constexpr std::string_view sleep_end_charge = "sleep_end_charge";
inline constexpr std::string_view valid_update_voltage = "valid_update_voltage_mv";
}  // namespace key

enum class Form { number, bits, flag };

/// A little-endian value in flash, or one bit of it.
struct Parameter {
    std::string_view key;
    std::string_view title;  ///< TI's
    std::string_view unit;
    std::size_t size = 1;
    std::uint32_t max = 0xFF;
    Form form = Form::number;
    unsigned bit = 0;  ///< of a flag
    bool writable = true;
    std::uint16_t address = 0;

    /// "367 s/mAh", "0x07", "true"
    [[nodiscard]] std::string text(std::uint32_t value) const;
};

/// Where one firmware keeps its balancing parameters.
struct FlashMap {
    std::vector<Parameter> parameters;
    std::uint32_t changeable_bits = 0xFF;  ///< of the configuration
    std::uint32_t required_bits = 0;

    /// Null if this firmware has none.
    [[nodiscard]] const Parameter* find(std::string_view key) const;
};

const FlashMap& bq40z50_r1_map();
const FlashMap& bq40z50_r2_map();
const FlashMap& bq4050_map();
const FlashMap& bq28z610_map();

/// The part of the flash that a map describes.
class FlashImage {
public:
    /// The gauge must not be sealed.
    FlashImage(Link& link, const FlashMap& map);

    [[nodiscard]] std::uint32_t get(const Parameter& parameter) const;
    void set(const Parameter& parameter, std::uint32_t value);

    /// What shows that the map does not fit this gauge after all, if anything does.
    [[nodiscard]] std::optional<std::string> misfit(const FlashMap& map) const;

private:
    std::map<std::uint16_t, std::uint32_t> values_;  ///< by address
};

/// A whole value, as the flash has it now.
std::uint32_t read_parameter(Link& link, const Parameter& parameter);

}  // namespace cellkeeper::gauge
