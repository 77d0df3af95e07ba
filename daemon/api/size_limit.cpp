#include "daemon/api/size_limit.hpp"

#include <cstdint>

#include <fmt/core.h>

#include "daemon/api/errors.hpp"

namespace cellkeeper::api {
namespace {

constexpr int max_call_values = 512;  // a request can name 256 cells
constexpr int max_call_depth = 8;
constexpr std::size_t max_call_text_bytes = 256;

bool is_short(const char* text) {
    return text == nullptr || ::strnlen(text, max_call_text_bytes + 1) <= max_call_text_bytes;
}

/// Walks the rest of the current container where it lies, and gives up at the first excess.
bool values_fit(sd_bus_message* call, int depth, int& values_left) {
    char type = 0;
    const char* contents = nullptr;
    while (::sd_bus_message_peek_type(call, &type, &contents) > 0) {
        if (--values_left < 0) {
            return false;
        }
        bool fits = false;
        if (contents != nullptr) {
            fits = depth < max_call_depth &&
                   ::sd_bus_message_enter_container(call, type, contents) > 0 &&
                   values_fit(call, depth + 1, values_left) &&
                   ::sd_bus_message_exit_container(call) > 0;
        } else if (type == SD_BUS_TYPE_STRING || type == SD_BUS_TYPE_OBJECT_PATH) {
            const char* text = nullptr;
            fits = ::sd_bus_message_read_basic(call, type, static_cast<void*>(&text)) > 0 &&
                   is_short(text);
        } else {
            std::uint64_t ignored = 0;
            fits = ::sd_bus_message_read_basic(call, type, &ignored) > 0;
        }
        if (!fits) {
            return false;
        }
    }
    return true;
}

int refuse_if_oversized(sd_bus_message* message, void* /*context*/, sd_bus_error* error) {
    int values_left = max_call_values;
    if (::sd_bus_message_is_method_call(message, nullptr, nullptr) <= 0 ||
        (is_short(::sd_bus_message_get_path(message)) && values_fit(message, 0, values_left))) {
        return 0;
    }
    const sdbus::Error refusal = named_error(
        "InvalidValue",
        fmt::format("the call is too large: keep to {} values, {} levels and {} bytes a text",
                    max_call_values, max_call_depth, max_call_text_bytes));
    return refuse(error, refusal);
}

}  // namespace

void limit_call_size(sd_bus* bus) {
    checked(::sd_bus_add_filter(bus, nullptr, refuse_if_oversized, nullptr),
            "cannot limit the size of calls");
}

}  // namespace cellkeeper::api
