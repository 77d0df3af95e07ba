#pragma once

#include <stdexcept>

namespace cellkeeper::faults {

/// Ends a trial. Its text starts with the rule's name. No driver catches it.
class Violation : public std::logic_error {
public:
    using std::logic_error::logic_error;
};

inline void require(bool holds, const char* rule) {
    if (!holds) {
        throw Violation(rule);
    }
}

}  // namespace cellkeeper::faults
