#include "overview/notice.hpp"

#include <algorithm>
#include <array>
#include <functional>

namespace cellkeeper {
namespace {

constexpr auto severity_names = std::to_array<std::string_view>({"info", "warning", "critical"});

}  // namespace

std::string_view name_of(Severity severity) {
    return severity_names.at(static_cast<std::size_t>(severity));
}

std::optional<Severity> severity_named(std::string_view name) {
    const auto* found = std::ranges::find(severity_names, name);
    if (found == severity_names.end()) {
        return std::nullopt;
    }
    return static_cast<Severity>(found - severity_names.begin());
}

void sort_by_severity(Notices& notices) {
    // libstdc++ 12's stable_sort uses a function that clang reports as deprecated.
    for (auto next = notices.begin(); next != notices.end(); ++next) {
        std::rotate(std::ranges::upper_bound(notices.begin(), next, next->severity, std::greater{},
                                             &Notice::severity),
                    next, next + 1);
    }
}

}  // namespace cellkeeper
