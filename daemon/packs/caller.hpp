#pragma once

#include <functional>
#include <string>

namespace cellkeeper {

/// Whoever asked for a change. Finding the name may take a question to the bus, so the argument
/// may be called later.
using Caller = std::function<void(std::function<void(const std::string& name)>)>;

inline Caller caller_named(std::string name) {
    return [name = std::move(name)](const auto& use_name) { use_name(name); };
}

}  // namespace cellkeeper
