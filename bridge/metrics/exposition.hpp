#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

namespace cellkeeper::bridge {

/// Writes Prometheus's text format, version 0.0.4.
class Exposition {
public:
    using Labels = std::initializer_list<std::pair<std::string_view, std::string_view>>;

    /// A counter if the name ends in _total, otherwise a gauge.
    void declare(std::string_view name, std::string_view help);
    /// To the metric that was declared last. An unknown value is left out.
    void add(Labels labels, double value);

    [[nodiscard]] std::string take() { return std::move(text_); }

private:
    std::string name_;
    std::string text_;
};

}  // namespace cellkeeper::bridge
