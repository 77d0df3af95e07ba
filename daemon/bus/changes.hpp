#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "bus/connection.hpp"
#include "core/units.hpp"

namespace cellkeeper::bus {

/// Gathers the properties of one interface that have changed, for a single PropertiesChanged.
class Changes {
public:
    /// Stores `value` as the published one, and notes the property if that changes it.
    template <typename Value>
    void update(std::string_view property, Value& published,
                const std::type_identity_t<Value>& value) {
        if (!same(published, value)) {
            published = value;
            properties_.emplace_back(property);
        }
    }

    void emit(sdbus::IObject& object, const char* interface) const {
        if (!properties_.empty()) {
            dbus::emit_changed(object, interface, properties_);
        }
    }

private:
    /// From unknown to unknown is no change.
    static bool same(double one, double other) {
        return one == other || (!is_known(one) && !is_known(other));
    }

    static bool same(const std::vector<double>& one, const std::vector<double>& other) {
        return std::ranges::equal(one, other,
                                  [](double left, double right) { return same(left, right); });
    }

    template <typename Value>
    static bool same(const Value& one, const Value& other) {
        return one == other;
    }

    std::vector<std::string> properties_;
};

}  // namespace cellkeeper::bus
