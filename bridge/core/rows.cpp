#include "bridge/core/rows.hpp"

#include <cstdint>
#include <utility>

#include "bridge/core/values.hpp"

namespace cellkeeper::bridge {
namespace {

template <typename Wire>
Wire next_number(sd_bus_message* message, char type) {
    Wire value{};
    checked(::sd_bus_message_read_basic(message, type, &value), reading_message);
    return value;
}

std::string next_text(sd_bus_message* message) {
    return std::string(read_text(message));
}

double next_time_s(sd_bus_message* message) {
    const auto time_us = next_number<std::uint64_t>(message, 't');
    return time_us > 0 ? static_cast<double>(time_us) / 1e6 : unknown;
}

std::vector<std::size_t> next_numbers(sd_bus_message* message) {
    std::vector<std::size_t> numbers;
    read_container(message, 'a', "u",
                   [&] { numbers.push_back(next_number<std::uint32_t>(message, 'u')); });
    return numbers;
}

// The members of a braced list are evaluated in order.
Notice next_notice(sd_bus_message* message) {
    return {next_text(message),    next_text(message),    next_text(message),
            next_text(message),    next_text(message),    next_time_s(message),
            next_numbers(message), next_numbers(message), next_numbers(message)};
}

Event next_event(sd_bus_message* message) {
    return {next_text(message),   next_text(message),
            next_text(message),   next_text(message),
            next_text(message),   next_time_s(message),
            next_time_s(message), next_number<std::uint32_t>(message, 'u')};
}

Control next_control(sd_bus_message* message) {
    Control control{.key = next_text(message)};
    const auto min = next_number<double>(message, 'd');
    const auto max = next_number<double>(message, 'd');
    if (is_known(min) && is_known(max)) {
        control = {control.key, true, min, max};
    }
    read_container(message, 'a', "s", [&] { control.choices.push_back(next_text(message)); });
    return control;
}

/// `members` is the signature inside each structure.
template <typename Row>
bool read_rows(sd_bus_message* message, const std::string& members,
               Row (*next_row)(sd_bus_message*), std::vector<Row>& rows) {
    const std::string structure = '(' + members + ')';
    if ('a' + structure != ::sd_bus_message_get_signature(message, 0)) {
        return false;
    }
    rows.clear();
    read_container(message, 'a', structure.c_str(), [&] {
        read_container(message, 'r', members.c_str(), [&] { rows.push_back(next_row(message)); });
    });
    return true;
}

template <typename Row>
bool read_rows(sd_bus_message* message, const std::string& members,
               Row (*next_row)(sd_bus_message*), SharedList<Row>& list) {
    std::vector<Row> rows;
    const bool is_read = read_rows(message, members, next_row, rows);
    if (is_read) {
        list = std::make_shared<const std::vector<Row>>(std::move(rows));
    }
    return is_read;
}

}  // namespace

bool read_into(sd_bus_message* message, std::vector<Notice>& field) {
    return read_rows(message, "ssssstauauau", next_notice, field);
}

bool read_into(sd_bus_message* message, SharedList<Event>& field) {
    return read_rows(message, "sssssttu", next_event, field);
}

bool read_into(sd_bus_message* message, SharedList<Control>& field) {
    return read_rows(message, "sddas", next_control, field);
}

bool read_into(sd_bus_message* message, std::map<std::string, double>& field) {
    if (std::string_view("a{sd}") != ::sd_bus_message_get_signature(message, 0)) {
        return false;
    }
    field.clear();
    read_container(message, 'a', "{sd}", [&] {
        read_container(message, 'e', "sd", [&] {
            double& value = field[next_text(message)];
            value = next_number<double>(message, 'd');
        });
    });
    return true;
}

}  // namespace cellkeeper::bridge
