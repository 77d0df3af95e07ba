#include "bridge/venus/item_tree.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <utility>

namespace cellkeeper::bridge {
namespace {

constexpr auto item_interface = "com.victronenergy.BusItem";
constexpr auto writing = "write a message for Venus OS";

template <typename... Values>
void append(sd_bus_message* message, const char* types, Values... values) {
    checked(::sd_bus_message_append(message, types, values...), writing);
}

void append_container(sd_bus_message* message, char type, const char* contents, const Task& fill) {
    checked(::sd_bus_message_open_container(message, type, contents), writing);
    fill();
    checked(::sd_bus_message_close_container(message), writing);
}

void append_value(sd_bus_message* message, const BusItem& item) {
    if (const auto* whole = std::get_if<std::int32_t>(&item.value)) {
        append(message, "v", "i", *whole);
    } else if (const auto* number = std::get_if<double>(&item.value)) {
        append(message, "v", "d", *number);
    } else if (const auto* text = std::get_if<std::string>(&item.value)) {
        append(message, "v", "s", text->c_str());
    } else {
        append(message, "v", "ai", 0);
    }
}

void append_text(sd_bus_message* message, const BusItem& item) {
    append(message, "s", item.text().c_str());
}

void append_value_and_text(sd_bus_message* message, const BusItem& item) {
    append_container(message, 'a', "{sv}", [&] {
        append_container(message, 'e', "sv", [&] {
            append(message, "s", "Value");
            append_value(message, item);
        });
        append(message, "{sv}", "Text", "s", item.text().c_str());
    });
}

/// A dictionary by path, whose values are of `type`.
void append_items(sd_bus_message* message, const ItemsByPath& items, const std::string& type,
                  void (*append_item)(sd_bus_message*, const BusItem&)) {
    append_container(message, 'a', ("{s" + type + "}").c_str(), [&] {
        for (const auto& entry : items) {
            append_container(message, 'e', ("s" + type).c_str(), [&] {
                append(message, "s", entry.first.c_str());
                append_item(message, entry.second);
            });
        }
    });
}

}  // namespace

ItemTree::ItemTree(DbusConnection bus, BusItems items, Write write)
    : latest_(std::move(items)), write_(std::move(write)), bus_(std::move(bus)) {
    for (const auto& [path, item] : latest_) {
        items_[path.text()] = item;
    }
    export_objects();
}

template <ItemTree::Answer Fill>
int ItemTree::answer(sd_bus_message* call, void* tree, sd_bus_error* error) {
    try {
        sd_bus_message* made = nullptr;
        checked(::sd_bus_message_new_method_return(call, &made), writing);
        const Message reply(made);
        (static_cast<const ItemTree*>(tree)->*Fill)(call, made);
        return ::sd_bus_send(nullptr, made, nullptr);
    } catch (const std::exception& failure) {
        return ::sd_bus_error_set(error, SD_BUS_ERROR_FAILED, failure.what());
    }
}

void ItemTree::export_objects() {
    constexpr auto anyone = SD_BUS_VTABLE_UNPRIVILEGED;  // the bus's policy decides
    static const auto root = std::to_array<sd_bus_vtable>({
        SD_BUS_VTABLE_START(0),
        SD_BUS_METHOD("GetItems", "", "a{sa{sv}}", answer<&ItemTree::get_items>, anyone),
        SD_BUS_SIGNAL("ItemsChanged", "a{sa{sv}}", 0),
        SD_BUS_VTABLE_END,
    });
    static const auto node = std::to_array<sd_bus_vtable>({
        SD_BUS_VTABLE_START(0),
        SD_BUS_METHOD("GetValue", "", "v", answer<&ItemTree::get_values>, anyone),
        SD_BUS_METHOD("GetText", "", "v", answer<&ItemTree::get_texts>, anyone),
        SD_BUS_VTABLE_END,
    });
    static const auto leaf = std::to_array<sd_bus_vtable>({
        SD_BUS_VTABLE_START(0),
        SD_BUS_METHOD("GetValue", "", "v", answer<&ItemTree::get_value>, anyone),
        SD_BUS_METHOD("GetText", "", "s", answer<&ItemTree::get_text>, anyone),
        SD_BUS_METHOD("GetDescription", "si", "s", answer<&ItemTree::get_description>, anyone),
        SD_BUS_METHOD("SetValue", "v", "i", answer<&ItemTree::set_value>, anyone),
        SD_BUS_VTABLE_END,
    });
    const auto add = [&](const std::string& path, const sd_bus_vtable* members) {
        checked(
            ::sd_bus_add_object_vtable(bus(), nullptr, path.c_str(), item_interface, members, this),
            "export a path for Venus OS");
    };
    std::set<std::string> nodes{"/"};
    for (const auto& [path, item] : items_) {
        add(path, leaf.data());
        for (auto end = path.rfind('/'); end > 0; end = path.rfind('/', end - 1)) {
            nodes.insert(path.substr(0, end));
        }
    }
    for (const std::string& path : nodes) {
        add(path, node.data());
    }
    add("/", root.data());
}

bool ItemTree::has_paths_of(const BusItems& items) const {
    return std::ranges::equal(items, latest_, {}, &PlacedItem::path, &PlacedItem::path);
}

void ItemTree::update(BusItems items) {
    ItemsByPath changed;
    for (std::size_t index = 0; index < items.size(); ++index) {
        if (const auto& [path, item] = items[index]; item != latest_[index].item) {
            const std::string key = path.text();
            changed[key] = items_.at(key) = item;
        }
    }
    latest_ = std::move(items);
    if (changed.empty()) {
        return;
    }
    sd_bus_message* made = nullptr;
    checked(::sd_bus_message_new_signal(bus(), &made, "/", item_interface, "ItemsChanged"),
            writing);
    const Message signal(made);
    append_items(made, changed, "a{sv}", append_value_and_text);
    checked(::sd_bus_send(nullptr, made, nullptr), "signal a change");
}

void ItemTree::get_items(sd_bus_message* /*call*/, sd_bus_message* reply) const {
    append_items(reply, items_, "a{sv}", append_value_and_text);
}

void ItemTree::get_values(sd_bus_message* call, sd_bus_message* reply) const {
    append_container(reply, 'v', "a{sv}", [&] {
        append_items(reply, items_below(::sd_bus_message_get_path(call)), "v", append_value);
    });
}

void ItemTree::get_texts(sd_bus_message* call, sd_bus_message* reply) const {
    append_container(reply, 'v', "a{ss}", [&] {
        append_items(reply, items_below(::sd_bus_message_get_path(call)), "s", append_text);
    });
}

void ItemTree::get_value(sd_bus_message* call, sd_bus_message* reply) const {
    append_value(reply, items_.at(::sd_bus_message_get_path(call)));
}

void ItemTree::get_text(sd_bus_message* call, sd_bus_message* reply) const {
    append_text(reply, items_.at(::sd_bus_message_get_path(call)));
}

void ItemTree::get_description(sd_bus_message* call, sd_bus_message* reply) const {
    const std::string description =
        ::sd_bus_message_get_path(call) + (" of cellkeeper's pack " + items_.at("/Serial").text());
    append(reply, "s", description.c_str());
}

void ItemTree::set_value(sd_bus_message* call, sd_bus_message* reply) const {
    const char* text = nullptr;
    const bool is_text = ::sd_bus_message_read(call, "v", "s", &text) > 0;
    append(reply, "i",
           std::to_underlying(is_text ? write_(::sd_bus_message_get_path(call), text)
                                      : Written::read_only));
}

/// By their paths from there on.
ItemsByPath ItemTree::items_below(std::string node) const {
    node += node.ends_with('/') ? "" : "/";
    ItemsByPath below;
    for (const auto& [path, item] : items_) {
        if (path.starts_with(node)) {
            below.emplace(path.substr(node.size()), item);
        }
    }
    return below;
}

}  // namespace cellkeeper::bridge
