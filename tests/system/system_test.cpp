#include "system_test.hpp"

#include <iostream>

#include <fmt/core.h>

namespace cellkeeper::test {
namespace {

AssertionResult verdict(bool held, const std::string& otherwise) {
    return held ? testing::AssertionSuccess() : testing::AssertionFailure() << otherwise;
}

}  // namespace

void SystemTest::TearDown() {
    for (auto& [name, pack] : packs_) {
        pack.set_fault(BusFault::none);
    }
    if (daemon_) {
        EXPECT_TRUE(daemon_->running());
        EXPECT_EQ(stop_daemon().status, 0);
    }
    for (auto& [name, pack] : packs_) {
        EXPECT_THAT(pack.violations(), testing::IsEmpty()) << name;
    }
    if (HasFailure()) {
        std::cerr << "The daemon's log:\n" << earlier_logs_;
    }
}

FakeAdapter& SystemTest::add_pack(const Bench& bench, const std::string& name) {
    auto& added = packs_.try_emplace(name, directory / ("i2c-" + name), bench).first->second;
    std::string text;
    for (const auto& [each, pack] : packs_) {
        text += tables_of(each);
    }
    write_config(text);
    return added;
}

std::string SystemTest::tables_of(const std::string& name) const {
    const auto& pack = packs_.at(name);
    return tables_for(pack.bench(), pack.node(), name);
}

std::string SystemTest::tables_for(const Bench& bench, const std::string& node,
                                   const std::string& name) {
    return fmt::format(R"([pack.{0}]
chip = "{1}"
device = "{2}"
cells = {3}
address = {4:#04x}
chemistry = "lfp"
capacity = 100
shunt = "1 mOhm"
poll_interval = 0.1

[pack.{0}.policy]
strategy = "voltage"
start_delta = "20 mV"
max_temperature = 45
bleed_time = 60
settle_time = 0.5
)",
                       name, bench.part, node, bench.cells, bench.address);
}

void SystemTest::write_config(const std::string& text) const {
    write_file(directory / "cellkeeper.toml", text);
}

Command SystemTest::preload() {
    return {"LD_PRELOAD=" I2C_PRELOAD, "ASAN_OPTIONS=verify_asan_link_order=0"};
}

Command SystemTest::cellkeeperd(const Command& arguments) const {
    return bus.environment() + preloaded +
           Command{CELLKEEPERD, "--bus", bus_kind, "--config", directory / "cellkeeper.toml"} +
           Command{"--state-dir", directory / "state"} + arguments;
}

void SystemTest::start_daemon(const Command& environment, const Command& arguments) {
    daemon_.emplace(environment + cellkeeperd(arguments));
}

AssertionResult SystemTest::start_balancing(const Command& environment) {
    start_daemon(environment);
    for (const auto& [name, pack] : packs_) {
        if (auto published = shows("Balancer.ActiveCells", "au 1 2", name); !published) {
            return published;
        }
        if (auto real = bleeds({2}, name); !real) {
            return real;
        }
    }
    return testing::AssertionSuccess();
}

Outcome SystemTest::stop_daemon(int signal_number) {
    auto outcome = daemon().stop(signal_number);
    earlier_logs_ += outcome.err;
    daemon_.reset();
    return outcome;
}

Command SystemTest::request(const std::string& verb, const std::string& member,
                            const Command& values, const std::string& pack) {
    const auto dot = member.find('.');
    return Command{verb, service, fmt::format("{}/pack/{}", manager_path, pack),
                   fmt::format("{}.{}", service, member.substr(0, dot)), member.substr(dot + 1)} +
           values;
}

Command SystemTest::list_objects() {
    return {"call", service, manager_path, "org.freedesktop.DBus.ObjectManager",
            "GetManagedObjects"};
}

std::string SystemTest::get(const std::string& member, const std::string& pack) const {
    const auto outcome = run(bus.busctl(request("get-property", member, {}, pack)));
    return between(outcome.out + outcome.err, "", "\n");
}

std::string SystemTest::set(const std::string& member, const Command& value) const {
    return bus.error_of(request("set-property", member, value));
}

std::string SystemTest::call(const std::string& member, const Command& values) const {
    return bus.error_of(request("call", member, values));
}

AssertionResult SystemTest::shows(const std::string& member, const std::string& text,
                                  const std::string& pack) const {
    std::string value;
    const bool held = eventually([&] { return (value = get(member, pack)).contains(text); });
    return verdict(held, fmt::format("{} of {} stays at: {}", member, pack, value));
}

AssertionResult SystemTest::bleeds(std::initializer_list<std::size_t> cells,
                                   const std::string& pack) {
    auto& adapter = packs_.at(pack);
    // Less than the 20 s after which a chip stops by itself. A BQ769x0 never does, and its
    // temperatures can be 15 s old.
    const auto patience = cells.size() == 0 && adapter.bench().has_timer ? 10s : 30s;
    const bool held =
        eventually([&] { return adapter.bleeding() == CellSet::numbered(cells); }, patience);
    return verdict(held, fmt::format("{} bleeds: {}", pack, adapter.bleeding().to_string()));
}

AssertionResult SystemTest::keeps_polling(Duration span, const std::string& pack) const {
    const auto measured_at = [&] {
        return std::chrono::microseconds(std::stoll(get("Pack.MeasuredAt", pack).substr(2)));
    };
    const auto start = measured_at();
    return verdict(eventually([&] { return measured_at() - start >= span; }, span + 30s),
                   pack + " is no longer polled");
}

AssertionResult SystemTest::logs(const std::string& text) {
    return verdict(eventually([&] { return daemon().err().contains(text); }), "not in the log");
}

}  // namespace cellkeeper::test
