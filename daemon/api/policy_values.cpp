#include "daemon/api/policy_values.hpp"

#include <cstdint>

#include <fmt/core.h>

#include "daemon/api/errors.hpp"
#include "text/text.hpp"

namespace cellkeeper::api {
namespace {

constexpr auto unreadable = "cannot read the call";

template <typename Wire, typename Value = double>
PolicyValue read_as(sd_bus_message* message, const char* signature) {
    Wire value{};
    checked(::sd_bus_message_read(message, "v", signature, &value), unreadable);
    return static_cast<Value>(value);
}

}  // namespace

const char* signature_of(const PolicySetting& setting) {
    const PolicyValue value = setting.get(Policy{});
    if (std::holds_alternative<std::string>(value)) {
        return "s";
    }
    if (std::holds_alternative<bool>(value)) {
        return "b";
    }
    return std::holds_alternative<double>(value) ? "d" : "u";
}

int append_value(sd_bus_message* message, const PolicyValue& value) {
    if (const auto* text = std::get_if<std::string>(&value)) {
        return ::sd_bus_message_append(message, "s", text->c_str());
    }
    if (const auto* flag = std::get_if<bool>(&value)) {
        return ::sd_bus_message_append(message, "b", *flag ? 1 : 0);
    }
    if (const auto* number = std::get_if<double>(&value)) {
        return ::sd_bus_message_append(message, "d", *number);
    }
    return ::sd_bus_message_append(message, "u", std::get<std::uint32_t>(value));
}

PolicyValue read_value(sd_bus_message* message, const char* setting) {
    const char* signature = "";
    checked(::sd_bus_message_peek_type(message, nullptr, &signature), unreadable);
    switch (signature[0]) {
    case SD_BUS_TYPE_BOOLEAN:
        return read_as<int, bool>(message, signature);
    case SD_BUS_TYPE_STRING:
        return read_as<const char*, std::string>(message, signature);
    case SD_BUS_TYPE_DOUBLE:
        return read_as<double>(message, signature);
    case SD_BUS_TYPE_BYTE:
        return read_as<std::uint8_t>(message, signature);
    case SD_BUS_TYPE_INT16:
        return read_as<std::int16_t>(message, signature);
    case SD_BUS_TYPE_UINT16:
        return read_as<std::uint16_t>(message, signature);
    case SD_BUS_TYPE_INT32:
        return read_as<std::int32_t>(message, signature);
    case SD_BUS_TYPE_UINT32:
        return read_as<std::uint32_t>(message, signature);
    case SD_BUS_TYPE_INT64:
        return read_as<std::int64_t>(message, signature);
    case SD_BUS_TYPE_UINT64:
        return read_as<std::uint64_t>(message, signature);
    default:
        throw named_error("InvalidValue",
                          fmt::format("{} takes a number, a boolean or text", in_quotes(setting)));
    }
}

PolicyChanges read_changes(sd_bus_message* message) {
    PolicyChanges changes;
    checked(::sd_bus_message_enter_container(message, SD_BUS_TYPE_ARRAY, "{sv}"), unreadable);
    while (::sd_bus_message_enter_container(message, SD_BUS_TYPE_DICT_ENTRY, "sv") > 0) {
        const char* setting = nullptr;
        checked(::sd_bus_message_read(message, "s", &setting), unreadable);
        changes.emplace(setting, read_value(message, setting));
        checked(::sd_bus_message_exit_container(message), unreadable);
    }
    return changes;
}

}  // namespace cellkeeper::api
