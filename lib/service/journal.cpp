#include "service/journal.hpp"

#include <cstdio>
#include <cstdlib>
#include <ranges>
#include <string>

#include <systemd/sd-daemon.h>

#include "config/text.hpp"

namespace cellkeeper::journal {
namespace {

void write(std::string_view priority, std::string_view text) {
    static const bool to_journal = ::secure_getenv("JOURNAL_STREAM") != nullptr;
    std::string lines;
    for (const auto line : std::views::split(text, '\n')) {
        lines += to_journal ? priority : "";
        lines += printable({line.begin(), line.end()});
        lines += '\n';
    }
    std::fputs(lines.c_str(), stderr);
}

}  // namespace

void info(std::string_view text) {
    write(SD_INFO, text);
}

void warning(std::string_view text) {
    write(SD_WARNING, text);
}

void error(std::string_view text) {
    write(SD_ERR, text);
}

}  // namespace cellkeeper::journal
