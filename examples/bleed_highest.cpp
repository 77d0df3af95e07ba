// Bleeds a pack's highest cell for ten minutes. It takes root or group cellkeeper.
// g++ -std=c++17 bleed_highest.cpp -o bleed_highest $(pkg-config --cflags --libs sdbus-c++)

#include <algorithm>
#include <cstdint>
#include <iostream>
#include <string>
#include <vector>

#include <sdbus-c++/sdbus-c++.h>

int main(int argc, char** argv) try {
    const std::vector<std::string> words(argv + 1, argv + argc);
    if (words.empty()) {
        std::cerr << "usage: bleed_highest PACK [--session]\n";
        return 2;
    }
    const auto bus = words.back() == "--session" ? sdbus::createSessionBusConnection()
                                                 : sdbus::createSystemBusConnection();
    // A bus name is a std::string in sdbus-c++ 1.2, and has a type of its own in 2.x.
    using BusName = decltype(bus->getUniqueName());
    const auto pack =
        sdbus::createProxy(*bus, BusName("org.cellkeeper.Bms1"),
                           sdbus::ObjectPath("/org/cellkeeper/Bms1/pack/" + words[0]));

    const auto voltages = pack->getProperty("CellVoltages")
                              .onInterface("org.cellkeeper.Bms1.Pack")
                              .get<std::vector<double>>();
    // An unknown voltage is NaN, which is not above anything.
    if (voltages.empty() ||
        !std::all_of(voltages.begin(), voltages.end(), [](double volts) { return volts > 0; })) {
        std::cerr << "the pack's voltages are not known\n";
        return 1;
    }
    const auto highest = std::max_element(voltages.begin(), voltages.end());
    const auto cell = static_cast<std::uint32_t>(highest - voltages.begin() + 1);

    pack->callMethod("Balance")
        .onInterface("org.cellkeeper.Bms1.Balancer")
        .withArguments(std::vector{cell}, std::uint32_t{600});
    std::cout << "cell " << cell << " is to bleed, from " << *highest << " V\n";
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
