#pragma once

#include <functional>
#include <map>

#include "bridge/core/dbus_connection.hpp"
#include "bridge/venus/bus_item.hpp"

namespace cellkeeper::bridge {

using ItemsByPath = std::map<std::string, BusItem>;

/// Serves items as com.victronenergy.BusItem objects, on a connection that it keeps.
class ItemTree {
public:
    enum class Written { done = 0, read_only = 1, refused = 2 };
    using Write = std::function<Written(const std::string& path, const std::string& text)>;

    /// Throws std::system_error.
    ItemTree(DbusConnection bus, BusItems items, Write write);
    ItemTree(const ItemTree&) = delete;

    [[nodiscard]] sd_bus* bus() const { return bus_.get(); }
    [[nodiscard]] bool has_paths_of(const BusItems& items) const;
    /// The paths must be the same. Signals what differs, all at once. Throws std::system_error.
    void update(BusItems items);

private:
    using Answer = void (ItemTree::*)(sd_bus_message* call, sd_bus_message* reply) const;

    template <Answer Fill>
    static int answer(sd_bus_message* call, void* tree, sd_bus_error* error);
    void export_objects();

    void get_items(sd_bus_message* call, sd_bus_message* reply) const;
    void get_values(sd_bus_message* call, sd_bus_message* reply) const;
    void get_texts(sd_bus_message* call, sd_bus_message* reply) const;
    void get_value(sd_bus_message* call, sd_bus_message* reply) const;
    void get_text(sd_bus_message* call, sd_bus_message* reply) const;
    void get_description(sd_bus_message* call, sd_bus_message* reply) const;
    void set_value(sd_bus_message* call, sd_bus_message* reply) const;
    [[nodiscard]] ItemsByPath items_below(std::string node) const;

    BusItems latest_;    ///< to compare with the next
    ItemsByPath items_;  ///< the same, to look up
    Write write_;
    DbusConnection bus_;
};

}  // namespace cellkeeper::bridge
