#include "service.hpp"

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <utility>

#include <fmt/core.h>
#include <sysexits.h>

#include "config/load.hpp"
#include "service/journal.hpp"
#include "status_report.hpp"

namespace cellkeeper {
namespace {

constexpr Duration stop_timeout = 5s;
/// For a driver that is still at work, as in waking a long chain. The unit allows 15 s.
constexpr Duration max_stop_time = 12s;
constexpr Duration hung_check_interval = 500ms;

const std::string& pack_name(const Pack& pack) {
    return pack.config().name;
}

bool is_running(Pack& pack) {
    return pack.thread().phase() == ControlThread::Phase::running;
}

bool is_busy(Pack& pack) {
    return is_running(pack) || pack.is_saving();
}

}  // namespace

Service::Service(Options options)
    : options_(std::move(options)), running_config_(options_.state_dir), server_(options_.bus) {
    const ConfigFile file(options_.config_file);
    for (const PackConfig& config : file.config.packs) {
        add_pack(config, file.config).thread().claim_device();
    }
    server_.connect();
    running_config_.record(file.bytes);
}

int Service::run() {
    for (Pack& pack : packs_) {
        pack.thread().start();
    }
    Supervisor::ready();

    for (;;) {
        const Instant woke = steady_now();
        finish_reload();
        publish_news(woke);
        server_.work(woke);

        Duration timeout = hung_check_interval;
        if (const Instant overdue = first_overdue(); woke < overdue) {
            supervisor_.feed_watchdog(woke);
            timeout = std::min(overdue, supervisor_.next_feed()) - steady_now();
        }
        const auto wait = server_.next_wait(steady_now());
        const auto signal = events_.wait(wait.descriptor, std::min(timeout, wait.timeout));
        if (signal == SIGHUP) {
            reload();
        } else if (signal) {
            return shut_down();
        }
    }
}

Pack& Service::add_pack(const PackConfig& config, const Config& whole) {
    std::filesystem::path trace_path = options_.trace_file;
    if (!trace_path.empty() && whole.packs.size() > 1) {
        trace_path = trace_path_for(trace_path, config.name);
    }
    Pack& pack = packs_.emplace_back(config, options_.state_dir, events_, trace_path);
    server_.add(pack);
    return pack;
}

void Service::retire(std::list<Pack>::iterator pack) {
    pack->thread().ask_to_stop();
    server_.remove(*pack);
    retiring_.splice(retiring_.end(), packs_, pack);
}

void Service::publish_news(Instant now) {
    bool any_news = false;
    for (Pack& pack : packs_) {
        if (pack.refresh(now)) {
            server_.announce(pack);
            any_news = true;
        }
    }
    if (any_news) {
        std::string line;
        for (const Pack& pack : packs_) {
            line += fmt::format("{}{}: {}", line.empty() ? "" : "; ", pack_name(pack),
                                summary_of(pack.status()));
        }
        supervisor_.show_status(std::move(line));
    }
}

Instant Service::first_overdue() const {
    Instant first = Instant::max();
    for (const auto* packs : {&packs_, &retiring_}) {
        for (const Pack& pack : *packs) {
            first = std::min(first, pack.overdue_at());
        }
    }
    return first;
}

void Service::reload() {
    Supervisor::reloading();
    try {
        const auto& configs = reloaded_.emplace(ConfigFile(options_.config_file)).config.packs;
        for (auto next = packs_.begin(); next != packs_.end();) {
            const auto pack = next++;
            const auto config = std::ranges::find(configs, pack_name(*pack), &PackConfig::name);
            if (config != configs.end() && config->hardware == pack->config().hardware) {
                pack->reload(*config);
            } else {
                retire(pack);
            }
        }
        journal::info("configuration reloaded");
    } catch (const ConfigError& error) {
        journal::error(error.what());
        journal::error("not reloaded: the running settings stay in force");
    }
    Supervisor::ready();
}

void Service::finish_reload() {
    std::erase_if(retiring_, [](Pack& pack) { return !is_busy(pack); });
    if (!reloaded_ || !retiring_.empty()) {
        return;
    }
    running_config_.record(reloaded_->bytes);
    for (const PackConfig& config : reloaded_->config.packs) {
        if (std::ranges::find(packs_, config.name, pack_name) == packs_.end()) {
            add_pack(config, reloaded_->config).thread().start();
        }
    }
    reloaded_.reset();
}

void Service::await_retirement() {
    const Instant began = steady_now();
    Instant deadline = began + stop_timeout;
    while (std::ranges::any_of(retiring_, is_busy) && steady_now() < deadline) {
        std::ignore = events_.wait({.fd = -1}, deadline - steady_now());
        for (Pack& pack : retiring_) {
            if (is_running(pack)) {
                deadline = std::clamp(pack.thread().alive_until() + stop_timeout, deadline,
                                      began + max_stop_time);
            }
        }
    }
}

int Service::shut_down() {
    Supervisor::stopping();
    while (!packs_.empty()) {
        retire(packs_.begin());
    }
    await_retirement();
    // A thread that is stuck can never be joined.
    if (std::ranges::any_of(retiring_, is_running)) {
        journal::error("a transfer does not return, so cells may still be bleeding");
        std::_Exit(EX_UNAVAILABLE);
    }
    if (std::ranges::any_of(retiring_, is_busy)) {
        journal::error("the disk does not answer, so the latest estimate may be lost");
        std::_Exit(EX_IOERR);
    }
    if (std::ranges::any_of(retiring_, [](Pack& pack) {
            return pack.thread().phase() == ControlThread::Phase::failed_to_stop;
        })) {
        return EX_UNAVAILABLE;
    }
    running_config_.erase();
    journal::info("stopped");
    return EX_OK;
}

}  // namespace cellkeeper
