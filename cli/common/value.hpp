#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace cellkeeper::cli {

struct Value;
struct Field;
using List = std::vector<Value>;
using Record = std::vector<Field>;

/// Whatever comes from the bus or goes out as JSON. It keeps both libraries out of the commands.
struct Value : std::variant<std::monostate, bool, std::int64_t, std::uint64_t, double, std::string,
                            List, Record> {
    using variant::variant;
};

struct Field {
    std::string name;
    Value value;
};

}  // namespace cellkeeper::cli
