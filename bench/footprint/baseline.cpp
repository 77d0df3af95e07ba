// The yardstick: an sdbus-c++ service with one property, which it signals once a second.

#include <chrono>
#include <thread>
#include <vector>

#include <sdbus-c++/sdbus-c++.h>

int main() {
    constexpr auto name = "org.cellkeeper.Baseline";
    constexpr auto interface = "org.cellkeeper.Bms1.Pack";
    const auto bus = sdbus::createSessionBusConnection();
    const auto object = sdbus::createObject(*bus, "/org/cellkeeper/Bms1/pack/p0");
    object->registerProperty("CellVoltages").onInterface(interface).withGetter([] {
        return std::vector(16, 3.3);
    });
    object->finishRegistration();
    bus->requestName(name);
    bus->enterEventLoopAsync();
    for (;;) {
        std::this_thread::sleep_for(std::chrono::seconds(1));
        object->emitPropertiesChangedSignal(interface, {"CellVoltages"});
    }
}
