#pragma once

#include <optional>

#include "bridge/core/pack.hpp"
#include "bridge/venus/custom_names.hpp"
#include "bridge/venus/item_tree.hpp"

namespace cellkeeper::bridge {

/// One pack or bank as com.victronenergy.battery.cellkeeper_NAME. It asks for its device instance,
/// exports its paths and only then takes the name; after any failure it starts over.
class BatteryService {
public:
    /// `own_instance` counts where there is no com.victronenergy.settings to hand one out.
    BatteryService(Loop& loop, BusKind kind, Pack pack, std::int32_t own_instance,
                   CustomNames& names);

    void show(const Pack& pack);
    [[nodiscard]] std::int32_t own_instance() const { return own_instance_; }

private:
    void restart();
    void restart_later();
    void ask_for_instance();
    void take_instance(sd_bus_message* reply);
    void take_name(sd_bus_message* reply);
    void publish();
    ItemTree::Written write(const std::string& path, const std::string& text);
    void attempt(const Task& task);
    void fail(const std::string& cause);
    [[nodiscard]] std::string name() const;

    Loop& loop_;
    BusKind kind_;
    Pack pack_;
    std::int32_t own_instance_;
    std::int32_t instance_;
    CustomNames& names_;
    std::string logged_failure_;

    Timer restart_{loop_, [this] { restart(); }};
    DbusConnection asking_;  ///< the connection, until the tree takes it over
    std::optional<ItemTree> tree_;
};

}  // namespace cellkeeper::bridge
