#pragma once

#include <cstddef>
#include <expected>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "text/document.hpp"
#include "text/unknown_keys.hpp"

namespace cellkeeper {

/// Reads one place in the file as a given type. Where there is no value the answer is empty;
/// where there is a bad one it is empty too, and a problem has been noted.
class Reader {
public:
    Reader(const Node& node, Problems& problems) : Reader(&node, node.line, problems) {}

    [[nodiscard]] bool present() const { return node_ != nullptr; }
    /// Empty if the value is absent.
    [[nodiscard]] std::string_view key() const { return node_ ? node_->key : std::string_view(); }
    [[nodiscard]] Reader operator[](std::string_view key) const;

    /// A missing key is a problem, which shows the example.
    [[nodiscard]] Reader required(std::string_view key, std::string_view example) const;

    /// Blames this value, or the table that lacks it.
    void refuse(std::string_view message) const;

    /// Absent unless this is a table. Keys other than `known` are problems, so ask once. `parents`
    /// is what stands before the table's own name in its header.
    [[nodiscard]] Reader table(const Names& known, std::string_view parents = "",
                               const KeyAdvice& advise = {}) const;
    [[nodiscard]] bool is_table() const { return node_ && node_->kind == Node::Kind::table; }

    [[nodiscard]] std::optional<std::vector<Reader>> list() const;
    [[nodiscard]] std::optional<bool> flag() const;
    [[nodiscard]] std::optional<std::string> text() const;
    [[nodiscard]] std::optional<std::size_t> choice(const Names& names) const;
    /// The names are in the order of the enumeration.
    template <typename Enum>
    [[nodiscard]] std::optional<Enum> choice_as(const Names& names) const {
        const auto place = choice(names);
        return place ? std::optional(static_cast<Enum>(*place)) : std::nullopt;
    }
    [[nodiscard]] std::optional<double> quantity(Unit unit, Range range) const;
    [[nodiscard]] std::optional<double> whole_number() const;
    [[nodiscard]] std::optional<unsigned> count(Range range) const;

    /// By a function from Scalar to std::expected.
    template <typename Convert>
    [[nodiscard]] auto read(Convert convert) const {
        std::optional<typename std::invoke_result_t<Convert, Scalar>::value_type> value;
        if (const Scalar* given = scalar()) {
            if (auto converted = convert(*given)) {
                value = std::move(*converted);
            } else {
                refuse(converted.error());
            }
        }
        return value;
    }

private:
    Reader(const Node* node, std::size_t line, Problems& problems)
        : node_(node), line_(line), problems_(&problems) {}

    [[nodiscard]] const Scalar* scalar() const;

    const Node* node_;
    std::size_t line_;
    Problems* problems_;
};

}  // namespace cellkeeper
