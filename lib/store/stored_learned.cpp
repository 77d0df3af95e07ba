#include "store/stored_learned.hpp"

#include <cmath>

#include "store/learned_version1.hpp"
#include "store/stored_fields.hpp"
#include "store/stored_json.hpp"

namespace cellkeeper {
namespace {

using nlohmann::json;

constexpr int learned_format_version = 2;

StoredLearned read_learned_document(const json& document) {
    StoredLearned stored{
        .chemistry = lower_case(tidy_spaces(document.at("chemistry").get<std::string>())),
        .cell_count = document.at("cells").get<double>(),
        .capacity_ah = document.at("capacity_ah").get<double>()};
    field_from_json(document.at("measured"), stored.measured);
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
    const json document{
        {"version", learned_format_version},          {"chemistry", stored.chemistry},
        {"cells", std::lround(stored.cell_count)},    {"capacity_ah", stored.capacity_ah},
        {"measured", field_to_json(stored.measured)}, {"schedule", field_to_json(stored.schedule)},
        {"learned", field_to_json(stored.learned)}};
    return document.dump(1) + "\n";
}

std::expected<StoredLearned, std::string> parse_stored_learned(std::string_view bytes) {
    return parse_stored_json(bytes, learned_format_version, read_learned_document);
}

}  // namespace cellkeeper
