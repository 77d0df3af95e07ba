#include "config/board_key.hpp"

#include <algorithm>

#include "config/known_boards.hpp"
#include "text/reader.hpp"

namespace cellkeeper {
namespace {

// NOLINTNEXTLINE(misc-no-recursion): the boards' tables are three deep
void move_to_line(Node& node, std::size_t line) {
    node.line = line;
    for (Node& child : node.children) {
        move_to_line(child, line);
    }
}

void add_if_missing(Node& table, const Node& entry) {
    if (!table.find(entry.key)) {
        table.children.push_back(entry);
    }
}

bool holds(const Node& table, std::string_view key, const Scalar& value) {
    const Node* entry = table.find(key);
    return entry && entry->scalar == value;
}

void complete_circuit(Node& own, const Node& boards) {
    // Another kind of circuit has other parts.
    if (const Node* kind = own.find("kind"); !kind || holds(boards, "kind", kind->scalar)) {
        for (const Node& entry : boards.children) {
            add_if_missing(own, entry);
        }
    }
}

void complete_protection(Node& own, const Node& boards) {
    for (const Node& entry : boards.children) {
        add_if_missing(own, entry);
    }
    // Every known board has FETs, but they may close unasked only with every trip set.
    if (const Node* derive = own.find("derive");
        derive && to_flag(derive->scalar).value_or(false)) {
        add_if_missing(own, {.kind = Node::Kind::scalar,
                             .line = boards.line,
                             .key = "enable_fets",
                             .scalar = true});
    }
}

}  // namespace

Node with_board_keys(Node pack, Problems& problems) {
    Names names;
    std::ranges::transform(known_boards(), std::back_inserter(names), &KnownBoard::name);
    const auto place = Reader(pack, problems)["board"].choice(names);
    if (!place) {
        return pack;
    }
    Node board = parse_document(known_boards()[*place].toml, problems).value_or(Node{});
    move_to_line(board, pack.find("board")->line);
    for (const Node& entry : board.children) {
        const auto own = std::ranges::find(pack.children, entry.key, &Node::key);
        if (own == pack.children.end()) {
            // Without a protection table of the file's own, the FETs and trips are left alone (S6).
            if (entry.key != "protection") {
                pack.children.push_back(entry);
            }
        } else if (own->kind == Node::Kind::table && entry.key == "circuit") {
            complete_circuit(*own, entry);
        } else if (own->kind == Node::Kind::table && entry.key == "protection") {
            complete_protection(*own, entry);
        }
    }
    return pack;
}

}  // namespace cellkeeper
