#include "store/stored_policy.hpp"

#include "store/stored_json.hpp"

namespace cellkeeper {
namespace {

using nlohmann::json;

constexpr int format_version = 1;

json json_of(const PolicyValue& value) {
    return std::visit([](const auto& plain) { return json(plain); }, value);
}

PolicyValue value_of(const json& value) {
    if (value.is_boolean()) {
        return value.get<bool>();
    }
    if (value.is_string()) {
        return value.get<std::string>();
    }
    return value.get<double>();
}

StoredPolicy read_document(const json& document) {
    StoredPolicy stored{.chemistry =
                            lower_case(tidy_spaces(document.at("chemistry").get<std::string>()))};
    for (const auto& [key, entry] : document.at("overrides").get_ref<const json::object_t&>()) {
        Override& change = stored.overrides[key];
        change.value = value_of(entry.at("value"));
        if (const json& file_value = entry.at("file_value"); !file_value.is_null()) {
            change.file_value = value_of(file_value);
        }
    }
    return stored;
}

}  // namespace

std::string to_json(const StoredPolicy& stored) {
    json overrides = json::object();
    for (const auto& [key, change] : stored.overrides) {
        overrides[key]["value"] = json_of(change.value);
        overrides[key]["file_value"] = change.file_value ? json_of(*change.file_value) : json();
    }
    const json document{
        {"version", format_version}, {"chemistry", stored.chemistry}, {"overrides", overrides}};
    return document.dump(2) + "\n";
}

std::expected<StoredPolicy, std::string> parse_stored_policy(std::string_view bytes) {
    return parse_stored_json(bytes, format_version, read_document);
}

}  // namespace cellkeeper
