#include "text/document.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "text/syntax.hpp"
#include "text/text.hpp"
#include "text/toml_library.hpp"

namespace cellkeeper {
namespace {

Node to_node(const toml::node& source, std::string_view key) {
    Node node{
        .kind = Node::Kind::scalar, .line = source.source().begin.line, .key = std::string(key)};
    if (const auto* table = source.as_table()) {
        node.kind = Node::Kind::table;
        for (const auto& [child_key, child] : *table) {
            node.children.push_back(to_node(child, child_key.str()));
        }
    } else if (const auto* list = source.as_array()) {
        node.kind = Node::Kind::list;
        for (const toml::node& item : *list) {
            node.children.push_back(to_node(item, key));
        }
    } else if (const auto* text = source.as_string()) {
        node.scalar = text->get();
    } else if (const auto* flag = source.as_boolean()) {
        node.scalar = flag->get();
    } else if (const auto* integer = source.as_integer()) {
        node.scalar = static_cast<double>(integer->get());
    } else if (const auto* number = source.as_floating_point()) {
        node.scalar = number->get();
    } else {
        node.kind = Node::Kind::date;
    }
    return node;
}

}  // namespace

const Node* Node::find(std::string_view child_key) const {
    const auto found = std::ranges::find(children, child_key, &Node::key);
    return kind == Kind::table && found != children.end() ? &*found : nullptr;
}

void Problems::add(std::size_t line, std::string message) {
    problems_.emplace(line, std::move(message));
}

std::string Problems::report(std::string_view origin) const {
    constexpr std::size_t max_shown = 30;
    std::string text;
    std::size_t shown = 0;
    for (const auto& [line, message] : problems_) {
        text += fmt::format("{}{}:{}: ", shown > 0 ? "\n" : "", printable(origin), line);
        if (shown == max_shown) {
            return text +
                   fmt::format("{} more from here on; mend those above first", count() - shown);
        }
        text += printable(message);
        ++shown;
    }
    return text;
}

std::optional<Node> parse_document(std::string_view bytes, Problems& problems) {
    const auto decoded = decode_text(bytes);
    if (!decoded) {
        problems.add(1, decoded.error());
        return std::nullopt;
    }
    const std::string text = tidy_spaces(*decoded) + "\n";  // web pages indent with no-break spaces
    if (!screen_syntax(text, problems)) {
        return std::nullopt;
    }
    try {
        return to_node(toml::parse(ascii_toml(text)), "");
    } catch (const toml::parse_error& error) {
        explain_syntax_error(text, error.source().begin.line, error.description(), problems);
        return std::nullopt;
    }
}

}  // namespace cellkeeper
