#include "cli/client/policy.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "cli/client/pack_record.hpp"
#include "cli/common/json.hpp"
#include "cli/common/terminal.hpp"
#include "config/policy_schema.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

std::string key_from(std::string_view word) {
    std::string key = tidy_spaces(word);
    std::ranges::replace(key, '-', '_');
    return snake_case(key);
}

/// D-Bus carries only UTF-8, and a Latin-1 terminal types its degree sign otherwise.
std::string as_utf8(const std::string& word) {
    auto text = decode_text(word);
    if (!text) {
        throw Failure(Cause::usage, fmt::format("{}: {}", in_quotes(word), text.error()));
    }
    return *text;
}

/// Brings KEY VALUE, KEY = VALUE and KEY=20 mV to the one form KEY=VALUE.
std::vector<std::string> join_assignments(const std::vector<std::string>& words) {
    std::vector<std::string> assignments;
    for (const std::string& given : words) {
        const std::string word = as_utf8(given);
        if (assignments.empty() || (word.contains('=') && !word.starts_with('='))) {
            assignments.push_back(word);
        } else {
            std::string& last = assignments.back();
            last += (last.contains('=') || word.starts_with('=') ? " " : "=") + word;
        }
    }
    return assignments;
}

/// Settings that the schema lacks come last, by name.
std::pair<std::ptrdiff_t, std::string_view> place_in_schema(const Field& setting) {
    const auto schema = policy_settings();
    const auto found = std::ranges::find(schema, setting.name, &PolicySetting::property);
    return {found - schema.begin(), setting.name};
}

const Field& find_setting(const Record& policy, const std::string& key) {
    std::vector<std::string> known;
    for (const Field& setting : policy) {
        known.push_back(snake_case(setting.name));
        if (known.back() == key) {
            return setting;
        }
    }
    throw Failure(Cause::usage, fmt::format("there is no setting {}; the settings are: {}",
                                            in_quotes(key), list_or_none(known)));
}

std::string value_text(const Field& field) {
    // A newer daemon's setting is shown without a unit.
    const PolicySetting unitless{};
    const PolicySetting* known = find_policy_setting(field.name);
    const PolicySetting& setting = known != nullptr ? *known : unitless;
    if (const auto* count = std::get_if<std::uint64_t>(&field.value)) {
        return std::to_string(*count);
    }
    if (const auto* number = std::get_if<double>(&field.value)) {
        return to_text(setting, *number);
    }
    if (const auto* flag = std::get_if<bool>(&field.value)) {
        return to_text(setting, *flag);
    }
    const auto* text = std::get_if<std::string>(&field.value);
    return text != nullptr ? *text : "-";
}

/// "0 V to 500 mV" or "auto, off"; empty for a switch.
std::string allowed_values(const Control& control) {
    const PolicySetting* setting = find_policy_setting(control.key);
    if (is_known(control.min) && setting != nullptr) {
        return format_range({control.min, control.max}, setting->unit);
    }
    return control.choices.empty() ? "" : list_or_none(control.choices);
}

/// The whole policy is shown without the settings that do nothing, and with the others' ranges.
Lines setting_lines(const Pack& pack, bool is_whole) {
    std::size_t width = 0;
    for (const Field& setting : pack.policy()) {
        width = std::max(width, snake_case(setting.name).size());
    }
    const std::vector<Control> controls = controls_of(pack);
    Lines lines;
    for (const Field& setting : pack.policy()) {
        const std::string key = snake_case(setting.name);
        const auto control = std::ranges::find(controls, key, &Control::key);
        const bool is_idle = control == controls.end() && pack.interfaces.contains("Controls");
        std::string remark = is_idle ? "changing this has no effect on this pack" : "";
        if (is_whole && control != controls.end()) {
            remark = allowed_values(*control);
        }
        if (!is_whole || !is_idle) {
            lines.push_back({fmt::format("{:<{}} = {:<8}{}{}", key, width, value_text(setting),
                                         remark.empty() ? "" : "  # ", remark)});
        }
    }
    if (is_whole && pack.interfaces.contains("Controls") && !pack.flag("CanBalance")) {
        lines.push_back({"# A gauge balances by its own parameters; cellctl gauge changes them."});
    }
    return lines;
}

}  // namespace

PolicyRequest parse_policy_words(const std::vector<std::string>& words) {
    if (words.size() == 1 && !words.front().contains('=')) {
        return {.keys = {key_from(words.front())}};
    }
    PolicyRequest request;
    for (const std::string& assignment : join_assignments(words)) {
        const std::size_t equals = assignment.find('=');
        const std::string key = key_from(assignment.substr(0, equals));
        const std::string value =
            equals == std::string::npos ? "" : tidy_spaces(assignment.substr(equals + 1));
        if (key.empty() || value.empty()) {
            throw Failure(Cause::usage,
                          in_quotes(assignment) + " is not KEY=VALUE, such as start_delta=20mV");
        }
        if (!request.changes.emplace(key, value).second) {
            throw Failure(Cause::usage, in_quotes(key) + " is given twice; keep one");
        }
        request.keys.push_back(key);
    }
    return request;
}

Packs select_settings(const Packs& packs, const std::vector<std::string>& keys) {
    Packs selected;
    for (const Pack& pack : packs) {
        Record settings = keys.empty() ? pack.policy() : Record{};
        for (const std::string& key : keys) {
            settings.push_back(find_setting(pack.policy(), key));
        }
        std::ranges::sort(settings, {}, place_in_schema);
        selected.push_back({pack.name, {{"Policy", settings}}});
    }
    return selected;
}

Lines policy_lines(const Packs& packs, const std::vector<std::string>& keys) {
    const bool several = packs.size() > 1;
    const Packs selected = select_settings(packs, keys);
    Lines lines;
    for (std::size_t index = 0; Pack pack : packs) {
        pack.interfaces["Policy"] = selected[index++].policy();
        if (several) {
            lines.push_back({pack.name + ":", Tone::heading});
        }
        for (const Line& line : setting_lines(pack, keys.empty())) {
            lines.push_back({(several ? "  " : "") + line.text});
        }
    }
    return lines;
}

void run(const PolicyOptions& options, const Context& context) {
    const PolicyRequest request = parse_policy_words(options.words);
    Daemon daemon(context.common);
    if (options.reset) {
        daemon.reset_policy(only_pack(daemon.read_packs()));
    } else if (!request.changes.empty()) {
        daemon.update_policy(only_pack(daemon.read_packs()), request.changes);
    }
    const Packs packs = daemon.read_packs();
    print(context.common.json ? json_line(to_record(select_settings(packs, request.keys)))
                              : render(policy_lines(packs, request.keys), context.style));
}

}  // namespace cellkeeper::cli
