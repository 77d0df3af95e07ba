#include "cli/common/terminal.hpp"

#include <cerrno>
#include <cstdlib>
#include <string>
#include <system_error>

#include <fmt/core.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli/common/command.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

constexpr auto hide_cursor = "\033[?25l";
constexpr auto show_cursor = "\033[?25h";
constexpr auto wrap_off = "\033[?7l";
constexpr auto wrap_on = "\033[?7h";
constexpr auto erase_line = "\033[K";
constexpr auto erase_below = "\033[J";

std::string_view environment(const char* name) {
    const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): there is one thread
    return value != nullptr ? value : "";
}

/// By name, because a locale that came over ssh is often not installed.
bool locale_is_utf8() {
    for (const char* variable : {"LC_ALL", "LC_CTYPE", "LANG"}) {
        if (const std::string locale = lower_case(environment(variable)); !locale.empty()) {
            return locale.contains("utf-8") || locale.contains("utf8");
        }
    }
    return false;
}

/// Returns errno, or 0.
int write_all(std::string_view text) {
    while (!text.empty()) {
        if (const ssize_t written = write(STDOUT_FILENO, text.data(), text.size()); written >= 0) {
            text.remove_prefix(static_cast<std::size_t>(written));
        } else if (errno == EAGAIN) {
            pollfd output{.fd = STDOUT_FILENO, .events = POLLOUT};
            poll(&output, 1, -1);
        } else if (errno != EINTR) {
            return errno;
        }
    }
    return 0;
}

}  // namespace

void print(std::string_view text) {
    const int error = write_all(text);
    if (error == EPIPE) {
        throw OutputClosed{};
    }
    if (error != 0) {
        throw Failure(Cause::failed,
                      "cannot write the output: " + std::generic_category().message(error));
    }
}

bool output_is_screen() {
    return isatty(STDOUT_FILENO) != 0 && environment("TERM") != "dumb";
}

Style output_style() {
    return {.unicode = locale_is_utf8(),
            .colour = output_is_screen() && environment("NO_COLOR").empty()};
}

Screen::Screen(Style style) : style_(style) {
    print(hide_cursor);
    // An echoed key would move the cursor. A background job must leave the modes alone.
    termios modes{};
    if (tcgetpgrp(STDOUT_FILENO) == getpgrp() && tcgetattr(STDOUT_FILENO, &modes) == 0) {
        saved_modes_ = modes;
        modes.c_lflag &= ~tcflag_t{ECHO};
        tcsetattr(STDOUT_FILENO, TCSANOW, &modes);
    }
}

Screen::~Screen() {
    write_all(std::string(rows_drawn_, '\n') + show_cursor);
    if (saved_modes_) {
        tcsetattr(STDOUT_FILENO, TCSAFLUSH, &*saved_modes_);
    }
}

Size Screen::size() {
    winsize window{};
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) != 0 || window.ws_col == 0 ||
        window.ws_row == 0) {
        return {.columns = 80, .rows = 24};  // a serial console does not say
    }
    return {.columns = window.ws_col, .rows = window.ws_row};
}

// The cursor rests on the first line, where it stays when a resize rewraps the lines below.
void Screen::draw(const Lines& lines) {
    const std::size_t columns = size().columns;
    std::string frame = wrap_off;
    for (const Line& line : lines) {
        const bool last = &line == &lines.back();
        frame += fmt::format("\r{}{}{}", last ? erase_below : erase_line,
                             render(line, style_, columns), last ? "\r" : "\n");
    }
    if (lines.size() > 1) {
        frame += fmt::format("\033[{}A", lines.size() - 1);
    }
    print(frame + wrap_on);
    rows_drawn_ = lines.size();
}

}  // namespace cellkeeper::cli
