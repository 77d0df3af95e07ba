#include "cli/common/trip_report.hpp"

namespace cellkeeper::cli {

Lines TripReport::lines(const std::string& heading) const {
    constexpr std::size_t columns = 80;
    if (!trips) {
        return {};
    }
    std::vector<std::string> items = describe(*trips);
    for (std::size_t item = 0; item + 1 < items.size(); ++item) {
        items[item] += ',';
    }
    items.insert(items.begin(), heading + (items.empty() ? ": none" : ":"));
    Lines shown = flow(items, columns, " ");
    for (const std::string& warning : warnings) {
        append(shown, wrap({"warning: " + warning, Tone::trouble}, columns));
    }
    return shown;
}

void TripReport::add_to(Record& record) const {
    Record levels;
    for (const auto& [key, level] : levels_by_key(trips.value_or(Trips{}))) {
        levels.push_back({key, level});
    }
    record.push_back({"trips", trips ? Value(levels) : Value()});
    record.push_back({"trip_warnings", List(warnings.begin(), warnings.end())});
}

}  // namespace cellkeeper::cli
