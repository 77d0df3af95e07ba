#include "faults/host.hpp"

#include <fmt/format.h>
#include <sysexits.h>

#include "daemon/packs/safe_stop.hpp"
#include "service/journal.hpp"

namespace cellkeeper::faults {
namespace {

using Actor = Computer::Actor;

constexpr Duration restart_delay = 2s;  // as in the unit
constexpr Duration boot_time = 30s;

std::string summary_of(const PackStatus& status, const CellSet& bleeding) {
    std::string inhibitors;
    for (const Reason reason : status.inhibitors.members()) {
        inhibitors += fmt::format(" {}", name_of(reason));
    }
    return fmt::format("POLL {}{}; wanted {}; bleeding {}; {:.3f} V; {:.1f} C, die {:.1f} C; {}",
                       name_of(status.state), inhibitors, status.wanted.to_string(),
                       bleeding.to_string(), fmt::join(status.sample.cell_voltages_v, " "),
                       fmt::join(status.sample.temperatures_c, " "),
                       status.sample.die_temperature_c, status.problem);
}

}  // namespace

Host::Host(World& world, Checker& checker, Storm& storm, Dice& dice)
    : world_(world),
      checker_(checker),
      storm_(storm),
      dice_(dice),
      computer_(world, checker, dice,
                {.before_transfer =
                     [this] {
                         storm_.before_transfer();
                         run_main_thread();
                     },
                 .wait_a_little = [this](Instant limit) { advance(limit); }}),
      clients_(world, checker),
      custody_(world) {
    journal::divert([this](std::string_view text) {
        if (world_.logging) {
            world_.log(fmt::format("JOURNAL {}", text));
        }
        require(
            !text.contains("unusable") && !text.contains("damaged") && !text.contains("dropped"),
            "stores: what the daemon has stored does not load");
    });
}

Host::~Host() {
    journal::divert({});
}

void Host::poll() {
    try {
        while (!advance(Instant::max())) {
        }
    } catch (const Exited& exit) {
        end_process();
        if (exit.exit_code == EX_OK) {
            custody_.check_nothing_is_owed();
        }
        stop_safely();
        if (dice_.chance(0.5)) {
            lose_memory(false);  // a stop and a start, rather than a restart
        }
    } catch (const Killed& death) {
        end_process();
        world_.clock.sleep_for(death.unnoticed_for);
        if (death.by_power_cut) {
            lose_memory(true);
            computer_.reboot();
            start_at_ = world_.now() + boot_time;
        } else {
            stop_safely();
        }
    }
}

/// Runs one thing that is due, or sleeps until one is. True if that was meant for a chip.
bool Host::advance(Instant world_limit) {
    storm_.run_due();
    run_main_thread();
    if (roster_ && !polled_pack_) {
        custody_.check_stop_is_retried();
    }
    if (!roster_ && world_.now() >= start_at_) {
        start();
        return true;
    }
    Computer::SteppedThread* const thread = computer_.next_thread();
    const Instant due = thread ? thread->due : Instant::max();
    if (const Instant now = computer_.now(); due > now) {
        const Duration idle =
            roster_ ? std::min({due, work_by_, now + 1h}) - now : start_at_ - world_.now();
        world_.clock.sleep_for(
            std::clamp<Duration>(std::min(storm_.next_event(), world_limit) - world_.now(), 0s,
                                 std::max(idle, Duration{})));
        return false;
    }
    const Actor actor = thread->actor;
    if (actor != Actor::disk_worker) {
        world_.clock.sleep_for(1us);  // no two polls share a moment
    }
    if (actor == Actor::pack && clients_.pack() && computer_.now() < clients_.pack()->poll_due()) {
        checker_.before_call({});  // between two polls, it only reads the current
        thread->run_step();
        return false;
    }
    if (actor == Actor::pack) {
        run_pack_step(*thread);
    } else if (actor == Actor::stopper) {
        run_stop(*thread, false);
    } else {
        thread->run_step();
    }
    return actor != Actor::disk_worker;
}

/// Also in the middle of another thread's step, as in the daemon.
void Host::run_main_thread() {
    if (written_file_ != world_.file) {
        written_file_ = world_.file;
        computer_.write_config_file(edited_file(world_.scenario, world_.file));
    }
    if (!roster_) {
        return;
    }
    computer_.run_as(Actor::main_thread, [this] {
        computer_.is_woken |= clients_.call() || world_.asked_to_exit || world_.asked_to_reload;
        if (std::exchange(world_.asked_to_exit, false)) {
            world_.log("SIGTERM");
            roster_->stop();
        }
        if (std::exchange(world_.asked_to_reload, false)) {
            world_.log("SIGHUP");
            roster_->reload();
        }
        if (std::exchange(computer_.is_woken, false) || computer_.now() >= work_by_) {
            work_by_ = roster_->work();
            clients_.look();
        }
    });
    if (polled_pack_ != clients_.pack()) {
        polled_pack_ = nullptr;
    }
    if (const auto& ending = roster_->ending()) {
        require(ending->has_stuck_thread || !computer_.has_running_thread(),
                "waiting: the daemon ends in good order while a thread is at work");
        throw Exited{ending->exit_code};
    }
}

void Host::run_pack_step(Computer::SteppedThread& thread) {
    if (!clients_.pack()) {
        // A controller that has lost its chip may know of no bleeding, and then sends no stop.
        run_stop(thread, std::exchange(is_in_contact_, false));
        return;
    }
    if (!std::exchange(thread.has_polled, true)) {
        checker_.before_restart();
        custody_.note_new_pack();
        measured_at_.reset();
    }
    polled_pack_ = clients_.pack();
    is_in_contact_ = false;
    clients_.pass_orders_to_checker();
    checker_.before_poll();
    thread.run_step();
    custody_.note_attention();
    run_main_thread();
    if (!clients_.pack()) {
        return;
    }
    const PackStatus& latest = *status();
    if (world_.logging) {
        world_.log(summary_of(latest, world_.chip->bleeding()));
    }
    checker_.after_poll(latest);
    is_in_contact_ = latest.state == PackState::online;
    if (std::exchange(measured_at_, latest.measured_at) != latest.measured_at) {
        custody_.note_sample();
    }
}

void Host::run_stop(Computer::SteppedThread& thread, bool must_try) {
    world_.log("STOP");
    const std::uint64_t transfers_before = computer_.transfers;
    computer_.stop_has_failed = false;
    checker_.before_stop();
    thread.run_step();
    const bool has_tried = computer_.transfers != transfers_before;
    if (has_tried) {
        custody_.note_attention();
    }
    if (has_tried || must_try) {
        checker_.after_stop(!computer_.stop_has_failed);
    }
}

void Host::start() {
    world_.log("START");
    world_.asked_to_reload = world_.asked_to_exit = false;
    try {
        roster_.emplace(computer_.paths, computer_, clients_);
    } catch (const ConfigError&) {
        require(world_.file == FileEdit::broken, "a good file is refused");
        start_at_ = world_.now() + restart_delay;  // the owner tries again
        return;
    }
    world_.daemon_runs = computer_.is_woken = true;
    custody_.note_attention();
}

void Host::end_process() {
    world_.log("THE DAEMON HAS ENDED");
    world_.daemon_runs = is_in_contact_ = false;
    polled_pack_ = nullptr;
    clients_.lose_daemon();
    roster_.reset();
    if (computer_.paths.runtime_dir.empty()) {
        custody_.note_loss_of_memory(false);
    }
}

void Host::stop_safely() {
    world_.log("SAFE STOP");
    const std::uint64_t transfers_before = computer_.transfers;
    checker_.before_stop();
    const int exit_code = safe_stop(computer_.paths, computer_);
    if (computer_.transfers == transfers_before) {
        custody_.check_nothing_is_owed();
    } else {
        require(exit_code != EX_OK || !computer_.stop_has_failed,
                "S5: the safe stop hides a failure");
        checker_.after_stop(!computer_.stop_has_failed);
    }
    start_at_ = world_.now() + restart_delay;
}

void Host::lose_memory(bool is_sudden) {
    world_.log("THE RUNTIME DIRECTORY IS EMPTIED");
    computer_.empty_runtime_directory();
    custody_.note_loss_of_memory(is_sudden);
}

}  // namespace cellkeeper::faults
