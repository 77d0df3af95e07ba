#include <algorithm>
#include <csignal>
#include <cstdio>

#include "cli/arguments.hpp"
#include "cli/common/json.hpp"
#include "cli/common/terminal.hpp"

namespace cellkeeper::cli {
namespace {

int report(const Failure& failure, const std::vector<std::string>& words) {
    // From the words themselves, since parsing them may be what failed.
    if (std::ranges::find(words, "--json") != words.end()) {
        std::fputs(json_line(to_record(failure)).c_str(), stdout);
    }
    const Lines message{{std::string("cellctl: ") + failure.what()}};
    std::fputs(render(message, {.unicode = output_style().unicode}).c_str(), stderr);
    return static_cast<int>(failure.cause());
}

int run_command(const std::vector<std::string>& words) {
    try {
        const Invocation invocation = parse_arguments(words);
        const Context context{invocation.common, output_style()};
        std::visit([&](const auto& options) { run(options, context); }, invocation.command);
        return 0;
    } catch (const OutputClosed&) {
        return 0;
    } catch (const ExitStatus& status) {
        return status.code;
    } catch (const Failure& failure) {
        return report(failure, words);
    } catch (const std::exception& error) {
        return report({Cause::failed, error.what()}, words);
    }
}

}  // namespace
}  // namespace cellkeeper::cli

int main(int argc, char** argv) {
    std::signal(SIGPIPE, SIG_IGN);
    return cellkeeper::cli::run_command({argv + 1, argv + argc});
}
