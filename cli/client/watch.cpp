#include "cli/client/watch.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <ctime>
#include <expected>
#include <system_error>

#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "cli/client/daemon.hpp"
#include "cli/client/dashboard.hpp"
#include "cli/client/pack_record.hpp"
#include "cli/common/json.hpp"
#include "cli/common/terminal.hpp"
#include "core/clock.hpp"

namespace cellkeeper::cli {
namespace {

// One poll signals on several interfaces, which should make one update.
constexpr Duration gather_time = 50ms;
// A daemon that hangs sends no signal, so silence is a reason to ask too.
constexpr Duration longest_silence = 3s;

using Reading = std::expected<Packs, Failure>;

Instant now() {
    return std::chrono::steady_clock::now();
}

std::string timestamp() {
    const std::time_t seconds = std::time(nullptr);
    std::tm local{};
    localtime_r(&seconds, &local);
    std::array<char, 32> text{};
    return {text.data(), std::strftime(text.data(), text.size(), "%FT%T%z ", &local)};
}

/// Turns the signals that end, suspend or resize a watch into input, for the rest of the process.
class Signals {
public:
    Signals() {
        sigset_t signals{};
        sigemptyset(&signals);
        for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP, SIGWINCH}) {
            sigaddset(&signals, signal);
        }
        pthread_sigmask(SIG_BLOCK, &signals, nullptr);
        descriptor_ = signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
        if (descriptor_ < 0) {
            throw std::system_error(errno, std::generic_category(), "signalfd");
        }
    }
    ~Signals() { close(descriptor_); }
    Signals(const Signals&) = delete;
    Signals& operator=(const Signals&) = delete;

    [[nodiscard]] int descriptor() const { return descriptor_; }

    /// 0 if none is waiting.
    [[nodiscard]] int take() const {
        signalfd_siginfo info{};
        return read(descriptor_, &info, sizeof info) > 0 ? static_cast<int>(info.ssi_signo) : 0;
    }

private:
    int descriptor_ = -1;
};

/// Reads everything afresh after each signal, so there is no copy to fall out of step.
class Watch {
public:
    // With nothing to watch at the start, the options are probably wrong: that is an error.
    explicit Watch(const Context& context)
        : context_(context), daemon_(context.common), reading_(daemon_.read_banks_and_packs()) {
        daemon_.subscribe([this] { due_ = std::min(due_, now() + gather_time); });
        if (!context.common.json && output_is_screen()) {
            screen_.emplace(context.style);
        }
    }

    void update() {
        daemon_.follow_packs(false);  // the output may block
        try {
            reading_ = daemon_.read_banks_and_packs();
        } catch (const Failure& failure) {
            reading_ = std::unexpected(failure);
        }
        due_ = now() + longest_silence;
        if (screen_) {
            draw();
        } else {
            print(context_.common.json ? as_json() : as_log());
        }
    }

    /// False if the watch is to end instead.
    bool wait_for_update() {
        for (dispatch(); true; dispatch()) {
            const auto left = std::chrono::ceil<std::chrono::milliseconds>(due_ - now());
            std::array<pollfd, 3> waits{{{.fd = STDOUT_FILENO},  // tells only of being closed
                                         {.fd = signals_.descriptor(), .events = POLLIN},
                                         {.fd = daemon_.descriptor(), .events = POLLIN}}};
            poll(waits.data(), waits.size(), std::max(0, static_cast<int>(left.count())));
            if (waits.front().revents != 0 || !survive(signals_.take())) {
                return false;
            }
            if (now() >= due_) {
                return true;
            }
        }
    }

private:
    /// Losing the bus ends the watch, with no old values left on the screen.
    void dispatch() {
        try {
            daemon_.follow_packs(reading_.has_value());
            daemon_.dispatch();
        } catch (const Failure& failure) {
            reading_ = std::unexpected(failure);
            draw();
            throw;
        }
    }

    bool survive(int signal) {
        if (signal == SIGTSTP) {
            suspend();
        } else if (signal == SIGWINCH) {
            draw();
        }
        return signal == 0 || signal == SIGTSTP || signal == SIGWINCH;
    }

    void suspend() {
        daemon_.follow_packs(false);
        const bool had_screen = screen_.has_value();
        screen_.reset();
        std::raise(SIGSTOP);
        if (had_screen) {
            screen_.emplace(context_.style);
        }
        due_ = now();
    }

    void draw() {
        if (screen_) {
            screen_->draw(reading_ ? dashboard(*reading_, context_.style, Screen::size())
                                   : unavailable_lines(reading_.error(), Screen::size()));
        }
    }

    [[nodiscard]] std::string as_json() const {
        if (reading_) {
            return json_line(to_record(*reading_));
        }
        Record record = to_record(reading_.error());
        record.push_back({"packs", Record{}});
        return json_line(record);
    }

    [[nodiscard]] std::string as_log() const {
        if (!reading_) {
            return render(Lines{{timestamp() + "unavailable: " + reading_.error().what()}},
                          context_.style);
        }
        Lines lines;
        for (const Pack& pack : *reading_) {
            lines.push_back({timestamp() + log_line(pack)});
        }
        return render(lines, context_.style);
    }

    const Context& context_;
    Daemon daemon_;
    Reading reading_;
    Signals signals_;
    std::optional<Screen> screen_;
    Instant due_;
};

}  // namespace

void run(const WatchOptions& options, const Context& context) {
    Watch watch(context);
    std::uint64_t updates = 0;
    do {
        watch.update();
    } while (++updates != options.count && watch.wait_for_update());
}

}  // namespace cellkeeper::cli
