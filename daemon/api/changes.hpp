#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/units.hpp"
#include "dbus/compat.hpp"

namespace cellkeeper::api {

/// Gathers the properties of one interface that have changed, for a single PropertiesChanged.
class Changes {
public:
    /// For a counter, which may creep at any pace.
    static constexpr double any_step = std::numeric_limits<double>::infinity();

    /// Stores `value` as the published one, and notes the property if that changes it.
    template <typename Value>
    void update(std::string_view property, Value& published,
                const std::type_identity_t<Value>& value) {
        if (!same(published, value)) {
            published = value;
            properties_.push_back(property);
            is_due_ = true;
        }
    }

    /// For numbers that creep at every poll. A change of at most `max_step` waits for another
    /// signal of this interface, or for release().
    template <typename Value>
    void update_creeping(std::string_view property, Value& published,
                         const std::type_identity_t<Value>& value, double max_step) {
        if (!same(published, value)) {
            is_due_ = is_due_ || !is_within(published, value, max_step);
            published = value;
            properties_.push_back(property);
        }
    }

    void release() { is_due_ = !properties_.empty(); }

    void merge(const Changes& later) {
        for (const std::string_view property : later.properties_) {
            if (std::ranges::find(properties_, property) == properties_.end()) {
                properties_.push_back(property);
            }
        }
        is_due_ = is_due_ || later.is_due_;
    }

    /// If any is due, signals the properties with their present values, and forgets them.
    void emit(sdbus::IObject& object, const char* interface) {
        if (std::exchange(is_due_, false)) {
            dbus::emit_changed(object, interface, {properties_.begin(), properties_.end()});
            properties_.clear();
        }
    }

private:
    /// From unknown to unknown is no change.
    static bool is_within(double one, double other, double step) {
        return one == other || std::abs(one - other) <= step ||
               (!is_known(one) && !is_known(other));
    }

    static bool is_within(const std::vector<double>& one, const std::vector<double>& other,
                          double step) {
        return std::ranges::equal(
            one, other, [step](double left, double right) { return is_within(left, right, step); });
    }

    static bool same(double one, double other) { return is_within(one, other, 0); }

    static bool same(const std::vector<double>& one, const std::vector<double>& other) {
        return is_within(one, other, 0);
    }

    template <typename Value>
    static bool same(const Value& one, const Value& other) {
        return one == other;
    }

    std::vector<std::string_view> properties_;  ///< literals
    bool is_due_ = false;
};

}  // namespace cellkeeper::api
