#include "cli/arguments.hpp"

#include <limits>
#include <memory>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "cli/common/terminal.hpp"

namespace cellkeeper::cli {
namespace {

void declare(CLI::App& app, CommonOptions& options) {
    app.add_option_function<std::string>(
           "--bus",
           [&](const std::string& bus) {
               options.bus = bus == "session" ? BusKind::session : BusKind::system;
           },
           "The bus that the daemon is on (default: system)")
        ->check(CLI::IsMember({"system", "session"}));
    app.add_option("--pack", options.pack, "Only this pack")
        ->type_name("NAME")
        ->check([](const std::string& name) { return name.empty() ? "the name is empty" : ""; });
    app.add_flag("--json", options.json, "Print JSON, for scripts");
}

void declare(CLI::App& app, StatusOptions& options) {
    app.add_flag("--all", options.all_cells, "List every cell of a long chain");
}

void declare(CLI::App& app, WatchOptions& options) {
    app.add_option("--count", options.count, "End after this many updates")
        ->type_name("N")
        ->check(CLI::Range(1, std::numeric_limits<int>::max()).description(""));
}

void declare(CLI::App& app, PolicyOptions& options) {
    auto* words = app.add_option("settings", options.words,
                                 "KEY to show one; KEY=VALUE... to change, all or nothing");
    app.add_flag("--reset", options.reset, "Go back to the configuration file's values")
        ->excludes(words);
    app.footer("Example: cellctl policy start_delta=30mV max_cells=2");
}

void declare(CLI::App& app, BalanceOptions& options) {
    app.add_option("cells", options.cells, "Cell numbers, from 1 at the negative end: 2 5 or 2,5");
    app.add_option("--for", options.duration, "How long: 90s, 10min, 2h (default: 60s)")
        ->type_name("TIME");
}

void declare_direction(CLI::App& app, std::string& direction) {
    app.add_option("direction", direction, "Which way the current flows")
        ->check(CLI::IsMember({"charge", "discharge", "both"}))
        ->required();
}

void declare(CLI::App& app, BlockOptions& options) {
    declare_direction(app, options.direction);
}

void declare(CLI::App& app, ReleaseOptions& options) {
    declare_direction(app, options.direction);
}

void declare(CLI::App& app, ReplacedOptions& options) {
    app.add_option("cells", options.cells, "Cell numbers, from 1 at the negative end: 2 5 or 2,5");
    app.footer("Also use it after charging a cell by hand, or repairing its joint or bleeder.");
}

void declare(CLI::App& app, SetChargeOptions& options) {
    app.add_option("percent", options.percent, "From 0 to 100")->required();
}

void declare_config_file(CLI::App& app, std::string& config_file) {
    app.add_option("--config", config_file, "The configuration (default: " + config_file + ")")
        ->type_name("FILE");
}

void declare(CLI::App& app, GaugeOptions& options) {
    declare_config_file(app, options.config_file);
    app.add_option("parameters", options.words, "KEY=VALUE... to write to the gauge's flash");
    app.add_flag("--unseal", options.unseal, "Unseal it to read them, and seal it again");
    app.add_option("--key", options.key, "Unseal it with this key (default: TI's, 0414,3672)")
        ->type_name("WORD,WORD");
    app.footer("Example: cellctl gauge bal_time_cell_1=389 at_rest=true");
}

void declare(CLI::App& app, PlanOptions& options) {
    declare_config_file(app, options.config_file);
    app.add_option_function<std::string>(
           "--cell-voltage", [&](const std::string& text) { options.cell_voltage = text; },
           "Of every cell: 3.45 or 3450mV (default: the chemistry's knee)")
        ->type_name("V");
}

void declare(CLI::App& app, LogOptions& options) {
    const auto add_column = [&](const char* name, std::string& column, const char* help) {
        app.add_option(name, column, help)->type_name("NAME");
    };
    add_column("--time-column", options.time_column,
               "The heading of the time, or its place from 1");
    add_column("--current-column", options.current_column, "The same for the current");
    add_column("--temperature-column", options.temperature_column, "The same for the temperature");
    app.add_option("--cell-columns", options.cell_columns,
                   "The cells' headings, such as 'Pack 2 Cell *'")
        ->type_name("PATTERN");
    app.add_option("--time-unit", options.time_unit, "Of a time that is a plain number")
        ->check(CLI::IsMember({"ns", "us", "ms", "s", "min", "h", "d"}));
    app.add_option("--current-unit", options.current_unit, "Of the current")
        ->check(CLI::IsMember({"A", "100mA", "10mA", "mA", "uA"}));
    app.add_option_function<std::string>(
           "--date-order",
           [&](const std::string& order) {
               const auto year_last =
                   order == "dmy" ? DateOrder::day_first : DateOrder::month_first;
               options.date_order = order == "ymd" ? DateOrder::year_first : year_last;
           },
           "Of day, month and year in a date such as 01/02/24")
        ->check(CLI::IsMember({"dmy", "mdy", "ymd"}));
    app.add_option_function<std::string>(
           "--current-sign",
           [&](const std::string& sign) {
               options.current_sign = sign == "charge-positive" ? CurrentSign::charge_positive
                                                                : CurrentSign::discharge_positive;
           },
           "Which way the log counts the current")
        ->check(CLI::IsMember({"charge-positive", "discharge-positive"}));
}

void declare(CLI::App& app, ReplayOptions& options) {
    declare_config_file(app, options.config_file);
    app.add_option("log", options.log_file, "CSV with a time, the current and the cells' voltages")
        ->type_name("LOG.csv")
        ->required();
    app.add_option("--report", options.report_file, "Write an HTML page with plots and verdicts")
        ->type_name("FILE");
    declare(app, options.log);
    app.add_option("--max-gap", options.max_gap,
                   "Count charge between rows this far apart (default: 5min)")
        ->type_name("TIME");
    app.footer("The columns, units, date order and sign are worked out from the log unless given.");
}

void declare(CLI::App& app, ProbeOptions& options) {
    auto* bare =
        app.add_option("node", options.device, "The I2C bus or serial port, such as /dev/i2c-1");
    auto* named = app.add_option("--device", options.device, "The same, as an option");
    bare->type_name("DEVICE")->excludes(named->type_name("DEVICE"));
    auto* wake =
        app.add_option("--wake", options.wake, "A chain's wake line: dtr, rts or gpiochipN:LINE");
    app.add_flag("--wake-inverted", options.wake_inverted, "The board inverts that line")
        ->needs(wake->type_name("LINE"));
    app.add_option("--config", options.config_file, "Probe the devices that this file names")
        ->type_name("FILE")
        ->excludes(bare, named, wake);
    app.add_option("--address", options.address, "Try this address (default: all known ones)")
        ->type_name("A");
    app.add_option("--trace", options.trace_file, "Record the bus transfers")->type_name("FILE");
}

void declare(CLI::App& app, SelftestOptions& options) {
    declare_config_file(app, options.config_file);
    app.add_option("--report", options.report_file,
                   "A new file for the report (default: cellkeeper-selftest.json)")
        ->type_name("FILE");
    app.footer("Stop the service first. The test takes a few minutes, and moves no FET.");
}

void declare(CLI::App& app, SimulateOptions& options) {
    declare_config_file(app, options.config_file);
    auto* days = app.add_option("--days", options.days, "How long (default: a year)");
    app.add_option("--months", options.months, "The same, in months")
        ->type_name("N")
        ->excludes(days->type_name("N"));
    app.add_option("--profile", options.profile_file,
                   "time_s, pv_W and load_W (default: a synthetic home)")
        ->type_name("CSV");
    app.add_option("--seed", options.seed, "Of the cells, sensors and weather (default: 1)")
        ->type_name("N");
    app.add_option("--imbalance", options.imbalance_pct,
                   "Between the cells at the start (default: 2)")
        ->type_name("PCT");
    app.add_option("--drift", options.drift_pct, "Spread of self-discharge, a month (default: 1)")
        ->type_name("PCT");
    app.add_option("--step", options.step_s, "Seconds between polls (default: 30)")->type_name("S");
    app.add_option("--csv", options.csv_file, "Write a row for each day")->type_name("FILE");
    app.add_option("--svg", options.svg_file, "Write a plot")->type_name("FILE");
}

template <typename Options>
void add_command(CLI::App& app, Invocation& invocation, const char* name, const char* summary) {
    CLI::App& command = *app.add_subcommand(name, summary);
    const auto options = std::make_shared<Options>();
    if constexpr (!std::is_empty_v<Options>) {
        declare(command, *options);
    }
    declare(command, invocation.common);
    command.callback([options, &invocation] { invocation.command = *options; });
}

}  // namespace

Invocation parse_arguments(const std::vector<std::string>& words) {
    Invocation invocation;
    CLI::App app("Shows and steers the battery packs that cellkeeperd looks after.", "cellctl");
    app.set_version_flag("--version", "cellctl " CELLKEEPER_VERSION);
    app.require_subcommand(0, 1);
    declare(app, invocation.common);

    add_command<StatusOptions>(app, invocation, "status", "Show each pack and its cells");
    add_command<WatchOptions>(app, invocation, "watch", "Follow the cells live");
    add_command<EventLogOptions>(app, invocation, "log", "Show past alarms and cuts of a current");
    add_command<PolicyOptions>(app, invocation, "policy", "Show or change the balancing policy");
    add_command<BalanceOptions>(app, invocation, "balance", "Bleed chosen cells for a while");
    add_command<StopOptions>(app, invocation, "stop", "End a request made with balance");
    add_command<BlockOptions>(app, invocation, "block", "Hold the charge or discharge FET open");
    add_command<ReleaseOptions>(app, invocation, "release", "End a block");
    add_command<ReplacedOptions>(app, invocation, "replaced", "Say that cells have been replaced");
    add_command<SetChargeOptions>(app, invocation, "set-charge", "Set the state of charge");
    add_command<ProbeOptions>(app, invocation, "probe",
                              "Say which monitor is on a bus; resets a chain");
    add_command<SelftestOptions>(app, invocation, "selftest", "Check a board, and save a report");
    add_command<GaugeOptions>(app, invocation, "gauge", "Show or write a gauge's parameters");
    add_command<PlanOptions>(app, invocation, "plan", "Work out how well a board will balance");
    add_command<ReplayOptions>(app, invocation, "replay",
                               "Judge the cells and the charge from a log");
    add_command<SimulateOptions>(app, invocation, "simulate", "Run a configuration through months");

    try {
        app.parse(std::vector(words.rbegin(), words.rend()));  // CLI11 takes them last first
    } catch (const CLI::CallForHelp&) {
        return {.command = HelpOptions{app.help()}};
    } catch (const CLI::CallForVersion& version) {
        return {.command = HelpOptions{version.what() + std::string("\n")}};
    } catch (const CLI::ParseError& error) {
        throw Failure(Cause::usage, error.what() + std::string("; see cellctl --help"));
    }
    if (app.get_subcommands().empty()) {
        throw Failure(Cause::usage, "give a command, such as status; see cellctl --help");
    }
    return invocation;
}

void run(const HelpOptions& options, const Context& /*context*/) {
    print(options.text);
}

}  // namespace cellkeeper::cli
