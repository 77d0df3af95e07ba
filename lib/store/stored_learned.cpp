#include "store/stored_learned.hpp"

#include <cmath>
#include <limits>
#include <vector>

#include "store/learned_version1.hpp"
#include "store/stored_json.hpp"

namespace cellkeeper {
namespace {

using nlohmann::json;

constexpr int learned_format_version = 2;

/// JSON has neither NaN, which becomes null, nor infinities.
json field_to_json(double value) {
    if (std::isinf(value)) {
        return value > 0 ? "inf" : "-inf";
    }
    return value;
}

json field_to_json(const std::vector<double>& values) {
    json array = json::array();
    for (const double value : values) {
        array.push_back(field_to_json(value));
    }
    return array;
}

template <typename Struct>
json field_to_json(const Struct& fields) {
    json object = json::object();
    Struct::for_each_field(
        fields, [&](const char* name, const auto& field) { object[name] = field_to_json(field); });
    return object;
}

void field_from_json(const json& source, double& value) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    if (source == "inf" || source == "-inf") {
        value = source == "inf" ? infinity : -infinity;
    } else {
        value = source.is_null() ? unknown : source.get<double>();
    }
}

void field_from_json(const json& source, std::vector<double>& values) {
    values.clear();
    for (const json& item : source.get_ref<const json::array_t&>()) {
        field_from_json(item, values.emplace_back());
    }
}

template <typename Struct>
void field_from_json(const json& source, Struct& fields) {
    Struct::for_each_field(
        fields, [&](const char* name, auto& field) { field_from_json(source.at(name), field); });
}

StoredLearned read_learned_document(const json& document) {
    const json& measured = document.at("measured");
    StoredLearned stored{
        .chemistry = lower_case(tidy_spaces(document.at("chemistry").get<std::string>())),
        .cell_count = document.at("cells").get<double>(),
        .capacity_ah = document.at("capacity_ah").get<double>(),
        .measured = {measured.at("boot_id").get<std::string>(),
                     measured.at("since_boot_s").get<double>(),
                     measured.at("since_epoch_s").get<double>()}};
    field_from_json(document.at("schedule"), stored.schedule);
    if (document.at("version") == 1) {
        LearnedVersion1 old;
        field_from_json(document.at("learned"), old);
        stored.learned = upgrade(old, stored);
    } else {
        field_from_json(document.at("learned"), stored.learned);
    }
    return stored;
}

}  // namespace

std::string to_json(const StoredLearned& stored) {
    const json document{{"version", learned_format_version},
                        {"chemistry", stored.chemistry},
                        {"cells", std::lround(stored.cell_count)},
                        {"capacity_ah", stored.capacity_ah},
                        {"measured",
                         {{"boot_id", stored.measured.boot_id},
                          {"since_boot_s", stored.measured.since_boot_s},
                          {"since_epoch_s", stored.measured.since_epoch_s}}},
                        {"schedule", field_to_json(stored.schedule)},
                        {"learned", field_to_json(stored.learned)}};
    return document.dump(1) + "\n";
}

std::expected<StoredLearned, std::string> parse_stored_learned(std::string_view bytes) {
    return parse_stored_json(bytes, learned_format_version, read_learned_document);
}

}  // namespace cellkeeper
