#include "bridge/core/values.hpp"

#include <cstdint>

namespace cellkeeper::bridge {
namespace {

bool holds(sd_bus_message* message, std::string_view type) {
    return type == ::sd_bus_message_get_signature(message, 0);
}

template <typename Wire>
Wire read_basic(sd_bus_message* message, char type) {
    Wire value{};
    checked(::sd_bus_message_read_basic(message, type, static_cast<void*>(&value)),
            reading_message);
    return value;
}

template <typename Wire, typename Field>
bool read_scalar(sd_bus_message* message, std::string_view type, Field& field) {
    if (!holds(message, type)) {
        return false;
    }
    field = static_cast<Field>(read_basic<Wire>(message, type[0]));
    return true;
}

template <typename Wire, typename Number>
bool read_numbers(sd_bus_message* message, std::string_view type, std::vector<Number>& field) {
    if (!holds(message, type)) {
        return false;
    }
    const void* data = nullptr;
    std::size_t bytes = 0;
    checked(::sd_bus_message_read_array(message, type[1], &data, &bytes), reading_message);
    const auto* first = static_cast<const Wire*>(data);
    field.assign(first, first + bytes / sizeof(Wire));
    return true;
}

}  // namespace

std::string_view read_text(sd_bus_message* message) {
    return read_basic<const char*>(message, 's');
}

bool read_into(sd_bus_message* message, bool& field) {
    return read_scalar<int>(message, "b", field);
}

bool read_into(sd_bus_message* message, double& field) {
    return read_scalar<double>(message, "d", field) ||
           read_scalar<std::uint64_t>(message, "t", field) ||
           read_scalar<std::uint32_t>(message, "u", field);
}

bool read_into(sd_bus_message* message, std::size_t& field) {
    return read_scalar<std::uint32_t>(message, "u", field);
}

bool read_into(sd_bus_message* message, std::string& field) {
    return read_scalar<const char*>(message, "s", field);
}

bool read_into(sd_bus_message* message, std::optional<bool>& field) {
    if (!holds(message, "s")) {
        return false;
    }
    const std::string_view state = read_text(message);
    field = state == "on" || state == "off" ? std::optional(state == "on") : std::nullopt;
    return true;
}

bool read_into(sd_bus_message* message, std::vector<double>& field) {
    return read_numbers<double>(message, "ad", field);
}

bool read_into(sd_bus_message* message, std::vector<std::size_t>& field) {
    return read_numbers<std::uint32_t>(message, "au", field);
}

bool read_into(sd_bus_message* message, std::vector<std::string>& field) {
    if (!holds(message, "as")) {
        return false;
    }
    field.clear();
    read_container(message, 'a', "s", [&] { field.emplace_back(read_text(message)); });
    return true;
}

}  // namespace cellkeeper::bridge
