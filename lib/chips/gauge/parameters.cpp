#include "chips/gauge/parameters.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace cellkeeper::gauge {

std::string Parameter::text(std::uint32_t value) const {
    if (form == Form::flag) {
        return value != 0 ? "true" : "false";
    }
    return form == Form::bits ? fmt::format("0x{:02X}", value) : fmt::format("{} {}", value, unit);
}

const Parameter* FlashMap::find(std::string_view key) const {
    const auto found = std::ranges::find(parameters, key, &Parameter::key);
    return found == parameters.end() ? nullptr : &*found;
}

FlashImage::FlashImage(Link& link, const FlashMap& map) {
    Block block;
    std::size_t start = 0;
    for (const Parameter& each : map.parameters) {
        if (each.address < start || each.address + each.size > start + block.size()) {
            block = link.read(Query{.code = each.address, .least_bytes = each.size});
            start = each.address;
        }
        values_[each.address] = le_value(ByteView(block).subspan(each.address - start, each.size));
    }
}

std::uint32_t FlashImage::get(const Parameter& parameter) const {
    const std::uint32_t whole = values_.at(parameter.address);
    return parameter.form == Form::flag ? whole >> parameter.bit & 1U : whole;
}

void FlashImage::set(const Parameter& parameter, std::uint32_t value) {
    std::uint32_t& whole = values_.at(parameter.address);
    whole = parameter.form == Form::flag ? (whole & ~(1U << parameter.bit)) | value << parameter.bit
                                         : value;
}

std::optional<std::string> FlashImage::misfit(const FlashMap& map) const {
    for (const Parameter& each : map.parameters) {
        if (get(each) > each.max) {
            return fmt::format("{} reads as {}", each.key, each.text(get(each)));
        }
    }
    const auto is_blank = [&](const Parameter& each) { return !each.writable || get(each) == 0; };
    if (std::ranges::all_of(map.parameters, is_blank)) {
        return "every balancing parameter reads as 0";
    }
    return std::nullopt;
}

std::uint32_t read_parameter(Link& link, const Parameter& parameter) {
    // A reply of just its size could be our own write, still lying in the gauge's buffer.
    const Block block =
        link.read(Query{.code = parameter.address, .least_bytes = parameter.size + 1});
    return le_value(ByteView(block).first(parameter.size));
}

}  // namespace cellkeeper::gauge
