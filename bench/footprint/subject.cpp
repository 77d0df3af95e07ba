#include "subject.hpp"

#include <csignal>
#include <stdexcept>
#include <thread>

#include <fmt/core.h>

#include "dbus/compat.hpp"

namespace cellkeeper::bench {
namespace {

using test::operator+;

/// Eight bits and the acknowledgement.
constexpr Duration byte_time_at_100_khz = 90us;

constexpr auto whole_job_tables =
    "[pack.p0.sim]\ncurrent = 5\n"
    "[pack.p0.limits]\ncharge_current = 40\ndischarge_current = 80\n";

}  // namespace

Subject::Subject(const std::optional<Load>& load)
    : command_(bus_.environment()),
      connection_(sdbus::createSessionBusConnectionWithAddress(bus_.address())),
      proxy_(dbus::make_proxy(*connection_, load ? test::service : "org.cellkeeper.Baseline",
                              test::manager_path + std::string("/pack/p0"))) {
    if (load) {
        configure(*load);
    } else {
        command_.emplace_back(BASELINE);
    }
}

void Subject::configure(const Load& load) {
    std::string tables;
    for (unsigned pack = 0; pack < load.packs; ++pack) {
        std::string device = "sim";
        if (load.over_i2c) {
            device = directory_ / fmt::format("i2c-{}", pack);
            adapters_.emplace_back(
                device,
                test::Bench{.part = "bq76952", .cells = 16, .byte_time = byte_time_at_100_khz});
        }
        tables += fmt::format(
            "[pack.p{}]\nchip = 'bq76952'\ndevice = '{}'\ncells = 16\nchemistry = 'lfp'\n"
            "capacity = 100\nshunt = 0.001\npoll_interval = {}\n",
            pack, device, load.poll_interval_s);
    }
    if (load.whole_job) {
        tables += whole_job_tables;
        start_bridge();
    }
    test::write_file(directory_ / "packs.toml", tables);
    if (load.over_i2c) {
        command_.emplace_back("LD_PRELOAD=" I2C_PRELOAD);
    }
    command_ = command_ + test::Command{"RUNTIME_DIRECTORY=" + runtime_directory_.path().string(),
                                        CELLKEEPERD, "--bus=session",
                                        "--config=" + directory_ / "packs.toml",
                                        "--state-dir=" + directory_ / "state"};
}

void Subject::start_bridge() {
    test::write_file(directory_ / "bridge.toml", "[venus]\n");
    bridge_.emplace(bus_.environment() +
                    test::Command{CELLKEEPER_BRIDGE, "--bus=session", "--listen=127.0.0.1:0",
                                  "--config=" + directory_ / "bridge.toml",
                                  "--state-dir=" + directory_ / "bridge-state"});
}

Duration Subject::start() {
    if (process_) {
        process_->stop(SIGTERM);
    }
    const Instant began = steady_now();
    process_.emplace(command_);
    while (!has_sample()) {
        if (!process_->running() || steady_now() > began + 30s) {
            throw std::runtime_error("no first sample: " + process_->err());
        }
        std::this_thread::sleep_for(2ms);
    }
    return steady_now() - began;
}

bool Subject::has_sample() {
    try {
        return !cell_voltages().get<std::vector<double>>().empty();
    } catch (const sdbus::Error&) {
        return false;
    }
}

Duration Subject::read() {
    const Instant began = steady_now();
    cell_voltages();
    return steady_now() - began;
}

sdbus::Variant Subject::cell_voltages() {
    return proxy_->getProperty("CellVoltages").onInterface("org.cellkeeper.Bms1.Pack");
}

void Subject::require_whole_job() const {
    for (const char* path : {"/Dc/0/Current", "/Info/MaxDischargeCurrent"}) {
        const test::Outcome value =
            test::run(bus_.busctl({"call", "com.victronenergy.battery.cellkeeper_p0", path,
                                   "com.victronenergy.BusItem", "GetValue"}));
        if (!value.out.starts_with("v d ") || std::stod(value.out.substr(4)) <= 0) {
            throw std::runtime_error(
                fmt::format("{} is not above zero: {}{}", path, value.out, value.err));
        }
    }
}

}  // namespace cellkeeper::bench
