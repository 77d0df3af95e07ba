#include "text/reader.hpp"

#include <fmt/core.h>

namespace cellkeeper {

Reader Reader::operator[](std::string_view key) const {
    const Node* child = node_ ? node_->find(key) : nullptr;
    return {child, child ? child->line : line_, *problems_};
}

Reader Reader::required(std::string_view key, std::string_view example) const {
    const Reader child = (*this)[key];
    if (!child.present()) {
        refuse(fmt::format("{0} is missing; add it, like {0} = {1}", key, example));
    }
    return child;
}

void Reader::refuse(std::string_view message) const {
    problems_->add(line_,
                   node_ ? fmt::format("{}: {}", node_->key, message) : std::string(message));
}

Reader Reader::table(const Names& known, std::string_view parents, const KeyAdvice& advise) const {
    if (is_table()) {
        refuse_unknown_keys(*node_, known, *problems_, advise);
    } else if (node_) {
        refuse(fmt::format("this must be a table; start it with [{}{}]", parents, node_->key));
    }
    return {is_table() ? node_ : nullptr, line_, *problems_};
}

std::optional<std::vector<Reader>> Reader::list() const {
    if (!node_) {
        return std::nullopt;
    }
    if (node_->kind != Node::Kind::list) {
        refuse("this must be a list; put its items in [ ]");
        return std::nullopt;
    }
    std::vector<Reader> items;
    items.reserve(node_->children.size());
    for (const Node& item : node_->children) {
        items.emplace_back(item, *problems_);
    }
    return items;
}

std::optional<bool> Reader::flag() const {
    return read(to_flag);
}

std::optional<std::string> Reader::text() const {
    return read(to_words);
}

std::optional<std::size_t> Reader::choice(const Names& names) const {
    return read([&](const Scalar& given) { return to_choice(given, names); });
}

std::optional<double> Reader::quantity(Unit unit, Range range) const {
    return read([&](const Scalar& given) {
        const auto value = to_quantity(given, unit);
        return value ? check_range(*value, range, unit) : value;
    });
}

std::optional<double> Reader::whole_number() const {
    return read(to_whole_number);
}

std::optional<unsigned> Reader::count(Range range) const {
    const auto number = read([&](const Scalar& given) {
        const auto value = to_whole_number(given);
        return value ? check_range(*value, range, Unit::none) : value;
    });
    return number ? std::optional(static_cast<unsigned>(*number)) : std::nullopt;
}

const Scalar* Reader::scalar() const {
    if (!node_) {
        return nullptr;
    }
    if (node_->kind != Node::Kind::scalar) {
        refuse("this must be one value, not a list, a table or a date");
        return nullptr;
    }
    return &node_->scalar;
}

}  // namespace cellkeeper
