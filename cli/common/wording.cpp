#include "cli/common/wording.hpp"

#include <algorithm>
#include <cmath>

#include "cli/common/style.hpp"
#include "core/units.hpp"

namespace cellkeeper::cli {

std::string or_dash(fmt::format_string<double&> format, double value) {
    return std::isfinite(value) ? fmt::format(format, value) : "-";
}

std::string volts(double voltage_v) {
    return or_dash("{:.3f} V", voltage_v);
}

std::string charge_text(double percent, double uncertainty) {
    const std::string text = or_dash("{:.1f} %", percent);
    return is_known(percent) && is_known(uncertainty) ? fmt::format("{} ±{:.1f}", text, uncertainty)
                                                      : text;
}

std::string name_cells(const std::vector<std::uint32_t>& numbers) {
    std::vector<std::string> each(numbers.size());
    std::ranges::transform(numbers, each.begin(),
                           [](auto number) { return std::to_string(number); });
    return (each.size() == 1 ? "cell " : "cells ") + list_or_none(each);
}

}  // namespace cellkeeper::cli
