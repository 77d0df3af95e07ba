#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cellkeeper {

enum class Severity { info, warning, critical };

/// Its public name on D-Bus.
std::string_view name_of(Severity severity);
std::optional<Severity> severity_named(std::string_view name);

/// Where in a pack something is wrong. All three count from 1.
struct Place {
    using Numbers = std::vector<std::uint32_t>;

    Numbers cells;
    Numbers chips;
    Numbers sensors;

    bool operator==(const Place&) const = default;
};

/// An alarm, or a cut of a current, as an owner is told of it. The texts hold no readings, so they
/// stay the same for as long as the cause does.
struct Notice {
    std::string name;   ///< public: an alarm's name, or such as "discharge-stopped"
    std::string cause;  ///< another cause under the same name is another event in the log
    Severity severity = Severity::info;
    std::string text;  ///< a sentence that says what is wrong, and where
    std::string advice;
    Place place;
    std::string pack;
    double since_epoch_s = 0;

    bool operator==(const Notice&) const = default;
};

using Notices = std::vector<Notice>;

inline constexpr auto out_of_service_notice = "out-of-service";

/// The most severe first, and otherwise in the same order.
void sort_by_severity(Notices& notices);

}  // namespace cellkeeper
