#include "bus/policy_interface.hpp"

#include <fmt/core.h>

#include "config/text.hpp"

namespace cellkeeper::bus {
namespace {

const char* error_name(Refusal::Kind kind) {
    switch (kind) {
    case Refusal::Kind::invalid_value:
        return "InvalidValue";
    case Refusal::Kind::unknown_setting:
        return "UnknownSetting";
    case Refusal::Kind::rate_limited:
        return "RateLimited";
    case Refusal::Kind::storage:
        return "Storage";
    }
    std::unreachable();
}

void require(const std::expected<void, Refusal>& outcome) {
    if (!outcome) {
        throw named_error(error_name(outcome.error().kind), printable(outcome.error().message));
    }
}

template <typename... Numbers>
std::optional<double> number_in(const sdbus::Variant& value) {
    std::optional<double> number;
    ((number = value.containsValueOfType<Numbers>() ? static_cast<double>(value.get<Numbers>())
                                                    : number),
     ...);
    return number;
}

PolicyValue policy_value(const std::string& name, const sdbus::Variant& value) {
    if (value.containsValueOfType<bool>()) {
        return value.get<bool>();
    }
    if (const auto number =
            number_in<double, std::uint8_t, std::int16_t, std::uint16_t, std::int32_t,
                      std::uint32_t, std::int64_t, std::uint64_t>(value)) {
        return *number;
    }
    if (value.containsValueOfType<std::string>()) {
        return value.get<std::string>();
    }
    throw named_error("InvalidValue",
                      fmt::format("{} takes a number, a boolean or text", in_quotes(name)));
}

}  // namespace

PolicyInterface::PolicyInterface(sdbus::IObject& object, Pack& pack)
    : Adaptor(object), exported_(object), pack_(pack), announced_(policy_settings().size()) {
    refresh();
}

Changes PolicyInterface::refresh() {
    Changes changes;
    auto announced = announced_.begin();
    for (const PolicySetting& setting : policy_settings()) {
        changes.update(setting.property, *announced++, setting.get(pack_.policy()));
    }
    return changes;
}

void PolicyInterface::Update(const std::map<std::string, sdbus::Variant>& settings) {
    std::map<std::string, PolicyValue> changes;
    for (const auto& [name, value] : settings) {
        changes.emplace(name, policy_value(name, value));
    }
    change(changes);
}

void PolicyInterface::Reset() {
    require(pack_.reset_policy([&] { return describe_caller(exported_); }));
}

PolicyValue PolicyInterface::get(const char* property) const {
    return find_policy_setting(property)->get(pack_.policy());
}

void PolicyInterface::change(const std::map<std::string, PolicyValue>& changes) {
    require(pack_.change_policy(changes, [&] { return describe_caller(exported_); }));
}

}  // namespace cellkeeper::bus
