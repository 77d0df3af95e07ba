// The yardstick: an sdbus-c++ service with one property, which it signals once a second.

#include <chrono>
#include <thread>
#include <vector>

#include "dbus/compat.hpp"

int main() {
    namespace dbus = cellkeeper::dbus;
    constexpr auto name = "org.cellkeeper.Baseline";
    constexpr auto interface = "org.cellkeeper.Bms1.Pack";
    const auto bus = sdbus::createSessionBusConnection();
    const auto object = dbus::make_object(*bus, "/org/cellkeeper/Bms1/pack/p0");
    dbus::add_property(*object, interface, "CellVoltages", [] { return std::vector(16, 3.3); });
    dbus::finish_object(*object);
    dbus::own_name(*bus, name);
    bus->enterEventLoopAsync();
    for (;;) {
        std::this_thread::sleep_for(std::chrono::seconds(1));
        dbus::emit_changed(*object, interface, {"CellVoltages"});
    }
}
