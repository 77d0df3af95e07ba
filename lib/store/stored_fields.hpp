#pragma once

#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include "core/units.hpp"
#include "store/moment.hpp"

// Structs that name their members in a `for_each_field`, to JSON and back.
namespace cellkeeper {

inline nlohmann::json field_to_json(bool flag) {
    return flag;
}

inline void field_from_json(const nlohmann::json& source, bool& flag) {
    flag = source.get<bool>();
}

inline nlohmann::json field_to_json(const Moment& moment) {
    return {{"boot_id", moment.boot_id},
            {"since_boot_s", moment.since_boot_s},
            {"since_epoch_s", moment.since_epoch_s}};
}

inline void field_from_json(const nlohmann::json& source, Moment& moment) {
    moment = {source.at("boot_id").get<std::string>(), source.at("since_boot_s").get<double>(),
              source.at("since_epoch_s").get<double>()};
}

/// JSON has neither NaN, which becomes null, nor infinities.
inline nlohmann::json field_to_json(double value) {
    if (std::isinf(value)) {
        return value > 0 ? "inf" : "-inf";
    }
    return value;
}

inline nlohmann::json field_to_json(const std::vector<double>& values) {
    nlohmann::json array = nlohmann::json::array();
    for (const double value : values) {
        array.push_back(field_to_json(value));
    }
    return array;
}

template <typename Struct>
nlohmann::json field_to_json(const Struct& fields) {
    nlohmann::json object = nlohmann::json::object();
    Struct::for_each_field(
        fields, [&](const char* name, const auto& field) { object[name] = field_to_json(field); });
    return object;
}

inline void field_from_json(const nlohmann::json& source, double& value) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    if (source == "inf" || source == "-inf") {
        value = source == "inf" ? infinity : -infinity;
    } else {
        value = source.is_null() ? unknown : source.get<double>();
    }
}

inline void field_from_json(const nlohmann::json& source, std::vector<double>& values) {
    values.clear();
    for (const nlohmann::json& item : source.get_ref<const nlohmann::json::array_t&>()) {
        field_from_json(item, values.emplace_back());
    }
}

template <typename Struct>
void field_from_json(const nlohmann::json& source, Struct& fields) {
    Struct::for_each_field(
        fields, [&](const char* name, auto& field) { field_from_json(source.at(name), field); });
}

}  // namespace cellkeeper
