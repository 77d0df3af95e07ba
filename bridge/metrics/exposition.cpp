#include "bridge/metrics/exposition.hpp"

#include <cmath>

#include <fmt/core.h>

namespace cellkeeper::bridge {
namespace {

std::string escape_label(std::string_view value) {
    std::string escaped;
    for (const char letter : value) {
        if (letter == '\\' || letter == '"' || letter == '\n') {
            escaped += '\\';
        }
        escaped += letter == '\n' ? 'n' : letter;
    }
    return escaped;
}

}  // namespace

void Exposition::declare(std::string_view name, std::string_view help) {
    name_ = name;
    text_ += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name, help,
                         name.ends_with("_total") ? "counter" : "gauge");
}

void Exposition::add(Labels labels, double value) {
    if (!std::isfinite(value)) {
        return;
    }
    text_ += name_;
    char separator = '{';
    for (const auto& [label, content] : labels) {
        text_ +=
            fmt::format("{}{}=\"{}\"", std::exchange(separator, ','), label, escape_label(content));
    }
    // Enough digits for a timestamp's milliseconds, and too few for the noise of a conversion.
    text_ += fmt::format("{} {:.13g}\n", labels.size() > 0 ? "}" : "", value);
}

}  // namespace cellkeeper::bridge
