#include "store/overview_store.hpp"

#include <algorithm>

#include "store/stored_file.hpp"
#include "store/stored_json.hpp"

namespace cellkeeper {
namespace {

constexpr int overview_format_version = 1;
constexpr std::size_t max_overview_bytes = std::size_t{256} * 1024;
/// An object for each event, and brackets in their texts.
constexpr int max_overview_containers = 20 * EventLog::capacity;

double number_within(const nlohmann::json& source, double least, double most) {
    return std::clamp(source.get<double>(), least, most);
}

Event read_event(const nlohmann::json& source) {
    constexpr double latest_s = 1e11;
    const auto text = [&](const char* key) { return printable(source.at(key).get<std::string>()); };
    const nlohmann::json& ended = source.at("ended_s");
    return {.name = text("name"),
            .cause = text("cause"),
            .severity = severity_named(text("severity")).value_or(Severity::warning),
            .text = text("text"),
            .detail = text("detail"),
            .began_s = number_within(source.at("began_s"), 0, latest_s),
            .ended_s = ended.is_null() ? unknown : number_within(ended, 0, latest_s),
            .count = static_cast<std::uint32_t>(number_within(source.at("count"), 1, 1e9))};
}

OverviewMemory read_overview_document(const nlohmann::json& document) {
    constexpr double most_wh = 1e15;
    const nlohmann::json& start = document.at("day_start");
    OverviewMemory memory{
        .day_start = {static_cast<std::int32_t>(number_within(start.at("day"), 0, 1e9)),
                      number_within(start.at("in_wh"), 0, most_wh),
                      number_within(start.at("out_wh"), 0, most_wh)}};
    for (const auto& event : document.at("events").get_ref<const nlohmann::json::array_t&>()) {
        memory.events.push_back(read_event(event));
    }
    return memory;
}

}  // namespace

std::string to_json(const OverviewMemory& memory) {
    nlohmann::json document;
    document["version"] = overview_format_version;
    document["day_start"]["day"] = memory.day_start.day;
    document["day_start"]["in_wh"] = memory.day_start.in_wh;
    document["day_start"]["out_wh"] = memory.day_start.out_wh;
    nlohmann::json& events = document["events"] = nlohmann::json::array();
    for (const Event& event : memory.events) {
        nlohmann::json& stored = events.emplace_back();
        stored["name"] = event.name;
        stored["cause"] = event.cause;
        stored["severity"] = name_of(event.severity);
        stored["text"] = event.text;
        stored["detail"] = event.detail;
        stored["began_s"] = event.began_s;
        stored["ended_s"] = event.ended_s;
        stored["count"] = event.count;
    }
    return document.dump(1, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
}

std::expected<OverviewMemory, std::string> parse_stored_overview(std::string_view bytes) {
    return parse_stored_json(bytes, overview_format_version, read_overview_document,
                             max_overview_containers);
}

std::optional<OverviewMemory> OverviewStore::load(std::vector<std::string>& notices) const {
    return read_or_set_aside(*disk_, path_, max_overview_bytes, parse_stored_overview, notices);
}

}  // namespace cellkeeper
