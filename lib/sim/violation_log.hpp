#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cellkeeper::sim {

/// The rules that a host has broken, each once. It keeps the first hundred.
class ViolationLog {
public:
    void record(std::string_view rule);
    /// With the register, command or mask at fault, in hexadecimal.
    void record(std::string_view rule, unsigned subject);
    void clear() { entries_.clear(); }

    [[nodiscard]] const std::vector<std::string>& entries() const { return entries_; }

private:
    std::vector<std::string> entries_;
};

}  // namespace cellkeeper::sim
