#include "cli/client/decode.hpp"

#include <array>
#include <map>
#include <optional>
#include <tuple>
#include <type_traits>

namespace cellkeeper::cli {
namespace {

template <typename T>
Value widen(const T& scalar) {
    if constexpr (std::is_integral_v<T> && !std::is_same_v<T, bool>) {
        return std::conditional_t<std::is_signed_v<T>, std::int64_t, std::uint64_t>{scalar};
    } else {
        return scalar;
    }
}

template <typename T>
Value widen(const std::vector<T>& items) {
    List list;
    for (const auto& item : items) {
        list.push_back(widen<T>(item));
    }
    return list;
}

/// The variant's value if it is one of the types or a list of one; otherwise nothing.
template <typename T, typename... Others>
Value decode_as(const sdbus::Variant& variant) {
    if (variant.containsValueOfType<T>()) {
        return widen(variant.get<T>());
    }
    if (variant.containsValueOfType<std::vector<T>>()) {
        return widen(variant.get<std::vector<T>>());
    }
    if constexpr (sizeof...(Others) > 0) {
        return decode_as<Others...>(variant);
    }
    return {};
}

template <typename Number>
std::optional<Record> decode_table(const sdbus::Variant& variant) {
    using Table = std::map<std::string, Number>;
    if (!variant.containsValueOfType<Table>()) {
        return std::nullopt;
    }
    Record record;
    for (const auto& [name, number] : variant.get<Table>()) {
        record.push_back({name, widen(number)});
    }
    return record;
}

template <typename... Members>
std::optional<List> decode_rows(const sdbus::Variant& variant,
                                const std::array<const char*, sizeof...(Members)>& names) {
    using Rows = std::vector<sdbus::Struct<Members...>>;
    if (!variant.containsValueOfType<Rows>()) {
        return std::nullopt;
    }
    List rows;
    for (const std::tuple<Members...>& row : variant.get<Rows>()) {
        Record record;
        const auto add = [&](const auto& member) {
            record.push_back({names.at(record.size()), widen(member)});
        };
        std::apply([&](const auto&... members) { (add(members), ...); }, row);
        rows.emplace_back(record);
    }
    return rows;
}

}  // namespace

Value decode(const sdbus::Variant& variant) {
    using Text = std::string;
    using Time = std::uint64_t;
    using Numbers = std::vector<std::uint32_t>;
    if (auto counts = decode_table<std::uint32_t>(variant)) {
        return *counts;
    }
    if (auto levels = decode_table<double>(variant)) {
        return *levels;
    }
    if (auto notices = decode_rows<Text, Text, Text, Text, Text, Time, Numbers, Numbers, Numbers>(
            variant,
            {"pack", "name", "severity", "text", "advice", "since", "cells", "chips", "sensors"})) {
        return *notices;
    }
    if (auto events = decode_rows<Text, Text, Text, Text, Text, Time, Time, std::uint32_t>(
            variant, {"pack", "name", "severity", "text", "detail", "began", "ended", "count"})) {
        return *events;
    }
    if (auto controls = decode_rows<Text, double, double, std::vector<Text>>(
            variant, {"key", "min", "max", "choices"})) {
        return *controls;
    }
    return decode_as<double, std::string, bool, std::uint8_t, std::uint16_t, std::uint32_t,
                     std::uint64_t, std::int16_t, std::int32_t, std::int64_t>(variant);
}

}  // namespace cellkeeper::cli
