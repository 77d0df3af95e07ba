#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "core/units.hpp"
#include "dbus/compat.hpp"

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

    void merge(Changes later) {
        if (properties_.empty()) {
            properties_ = std::move(later.properties_);
            return;
        }
        for (std::string& property : later.properties_) {
            if (std::ranges::find(properties_, property) == properties_.end()) {
                properties_.push_back(std::move(property));
            }
        }
    }

    /// Signals the properties with their present values, and forgets them.
    void emit(sdbus::IObject& object, const char* interface) {
        if (!properties_.empty()) {
            dbus::emit_changed(object, interface, std::exchange(properties_, {}));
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
