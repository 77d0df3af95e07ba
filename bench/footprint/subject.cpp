#include "subject.hpp"

#include <csignal>
#include <ctime>
#include <stdexcept>
#include <thread>

#include <fmt/core.h>

#include "dbus/compat.hpp"

namespace cellkeeper::bench {
namespace {

using test::operator+;

/// Eight bits and the acknowledgement.
constexpr Duration byte_time_at_100_khz = 90us;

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
    test::write_file(directory_ / "packs.toml", tables);
    if (load.over_i2c) {
        command_.emplace_back("LD_PRELOAD=" I2C_PRELOAD);
    }
    command_ = command_ + test::Command{"RUNTIME_DIRECTORY=" + runtime_directory_.path().string(),
                                        CELLKEEPERD, "--bus=session",
                                        "--config=" + directory_ / "packs.toml",
                                        "--state-dir=" + directory_ / "state"};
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

Duration Subject::cpu_time() const {
    clockid_t clock = 0;
    timespec time{};
    if (clock_getcpuclockid(process_->pid(), &clock) != 0 || clock_gettime(clock, &time) != 0) {
        throw std::runtime_error("the service has ended: " + process_->err());
    }
    return time.tv_sec * 1s + time.tv_nsec * 1ns;
}

double Subject::resident_mib() const {
    const std::string usage =
        test::read_file(fmt::format("/proc/{}/smaps_rollup", process_->pid()));
    return std::stod(test::between(usage, "Rss:", "kB")) / 1024;
}

}  // namespace cellkeeper::bench
