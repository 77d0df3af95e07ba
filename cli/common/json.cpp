#include "cli/common/json.hpp"

#include <nlohmann/json.hpp>

namespace cellkeeper::cli {
namespace {

using Json = nlohmann::ordered_json;

struct ToJson {
    Json operator()(std::monostate /*nothing*/) const { return nullptr; }

    Json operator()(const List& list) const {
        Json array = Json::array();
        for (const Value& item : list) {
            array.push_back(std::visit(*this, item));
        }
        return array;
    }

    Json operator()(const Record& record) const {
        Json object = Json::object();
        for (const auto& [name, value] : record) {
            object[name] = std::visit(*this, value);
        }
        return object;
    }

    Json operator()(const auto& scalar) const { return scalar; }
};

std::string name_of(Cause cause) {
    switch (cause) {
    case Cause::usage:
        return "usage";
    case Cause::unavailable:
        return "unavailable";
    case Cause::denied:
        return "denied";
    case Cause::refused:
        return "refused";
    case Cause::config:
        return "config";
    case Cause::failed:
        break;
    }
    return "failed";
}

}  // namespace

std::string json_line(const Record& record) {
    constexpr int no_indent = -1;
    constexpr bool ascii_only = true;
    return ToJson{}(record).dump(no_indent, ' ', ascii_only, Json::error_handler_t::replace) + '\n';
}

Record to_record(const Failure& failure) {
    return {{"error", std::string(failure.what())}, {"cause", name_of(failure.cause())}};
}

}  // namespace cellkeeper::cli
