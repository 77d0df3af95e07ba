#include <fmt/core.h>
#include <sysexits.h>
#include <systemd/sd-daemon.h>

#include "bridge/can/can_outlet.hpp"
#include "bridge/core/remote_daemon.hpp"
#include "bridge/history/history.hpp"
#include "bridge/metrics/metrics.hpp"
#include "bridge/mqtt/outlet.hpp"
#include "bridge/page/page.hpp"
#include "bridge/settings.hpp"
#include "bridge/venus/venus_outlet.hpp"
#include "bridge/web/web.hpp"
#include "service/exit_status.hpp"

namespace cellkeeper::bridge {
namespace {

int serve(const Options& options, const Settings& settings) {
    Loop loop;
    Mirror mirror(loop, options.bus);
    RemoteDaemon daemon(loop, mirror);
    std::optional<CanOutlet> can;
    const CanStatus* can_status =
        settings.can ? &can.emplace(loop, options.bus, *settings.can).status() : nullptr;
    Web web(loop, daemon, settings.web, can_status);
    mirror.add(web);
    serve_page(web);
    serve_metrics(web, daemon, can_status);
    std::optional<History> history;
    if (settings.keeps_history) {
        mirror.add(history.emplace(loop, web, options.state_dir));
    } else {
        refuse_history(web);
    }
    std::optional<VenusOutlet> venus;
    if (settings.venus) {
        mirror.add(venus.emplace(loop, options.bus, *settings.venus, options.state_dir));
    }

    const auto mqtt = settings.mqtt ? make_mqtt_outlet(loop, daemon, *settings.mqtt) : nullptr;
    if (mqtt) {
        mirror.add(*mqtt);
    }

    ::sd_notify(0, "READY=1");
    return loop.run();
}

int run(const Options& options) {
    const Settings settings = load_settings(options);
    if (options.check_config) {
        fmt::print("OK\n");
        return EX_OK;
    }
    return serve(options, settings);
}

}  // namespace
}  // namespace cellkeeper::bridge

int main(int argc, char** argv) {
    using namespace cellkeeper;
    return exit_status_of([&] {
        const auto options = bridge::parse_options(argc, argv);
        return options ? bridge::run(*options) : options.error();
    });
}
