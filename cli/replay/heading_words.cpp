#include "cli/replay/heading_words.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <ranges>
#include <utility>

#include "cli/replay/log_units.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

std::map<std::string_view, WordKind> heading_vocabulary() {
    using enum WordKind;
    const std::vector<std::pair<WordKind, std::string_view>> table{
        {filler,
         "measured meas actual value reading in of at the bms deg dc net local system "
         "sensor terminal surface probe last iso since instant instantaneous real absolute log "
         "record sample"},
        {time,
         "time timestamp stamp date datetime epoch unix utc ts clock changed updated created "
         "zeit uhrzeit datum zeitstempel"},
        {elapsed, "test elapsed uptime runtime run prog program cumulative duration"},
        {step, "step relative phase cycle interval"},
        {voltage, "voltage voltages vol vlt potential ecell ewe u spannung"},
        {current, "current curr cur amperage i strom"},
        {power, "power pwr leistung"},
        {temperature, "temp temps temperature temperatures temperatur tmp ntc thermistor therm"},
        {state, "state status mode md type"},
        {cell, "cell cells cel vc cv zelle zellen brick"},
        {pack, "pack battery batt bat total sum stack bank shunt batterie akku gesamt"},
        {charge, "charge charging chg lade"},
        {discharge, "discharge discharging dsg dchg dischg out entlade"},
        {mean, "avg ave average mean"},
        {extreme, "max maximum minimum high low highest lowest hi lo peak"},
        {ambient, "ambient amb environment env chamber room outside air"},
        {elsewhere,
         "pv solar panel grid ac mppt inverter charger load starter alternator motor "
         "fan supply heat heater heating mos mosfet fet pcb board die chip ic cpu mcu "
         "int heatsink tube bus port link mid midpoint"},
        {unwanted,
         "limit limits set setpoint target control request requested allowed ccl dcl cvl "
         "range delta diff difference dev deviation spread std res resistance impedance "
         "ir r wire soc soh capacity cap energy alarm warning fault error protect "
         "protection flag flags count counter cycles id index balance balancing balancer "
         "bal bleeding bypass pwm open ocv threshold over under ov uv ovp uvp cutoff "
         "nominal rated remaining remain left go offset gain dv dq dt zone timezone "
         "density rate empty emty full"},
    };
    std::map<std::string_view, WordKind> kinds;
    for (const auto& [kind, words] : table) {
        for (const auto word : std::views::split(words, ' ')) {
            kinds.emplace(std::string_view(word.begin(), word.end()), kind);
        }
    }
    return kinds;
}

WordKind kind_of_word(std::string_view word) {
    static const auto kinds = heading_vocabulary();
    if (const auto found = kinds.find(word); found != kinds.end()) {
        return found->second;
    }
    return unit_of_word(word) ? WordKind::unit : WordKind::unknown;
}

/// Known words that were run together, or nothing. Short ones would fit anywhere, so only the
/// first or the last may be short.
std::vector<HeadingWord> known_words_in(std::string_view letters, bool is_start = true) {
    constexpr std::size_t longest_run = 32;
    for (std::size_t length = letters.size(); length > 0 && letters.size() <= longest_run;
         --length) {
        const std::string_view first = letters.substr(0, length);
        const WordKind kind = kind_of_word(first);
        if (kind == WordKind::unknown) {
            continue;
        }
        if (length == letters.size()) {
            return {{std::string(first), kind}};
        }
        const bool may_be_short = is_start && letters.size() - length >= 3;
        auto words = length >= 3 || may_be_short ? known_words_in(letters.substr(length), false)
                                                 : std::vector<HeadingWord>();
        if (!words.empty()) {
            words.insert(words.begin(), {std::string(first), kind});
            return words;
        }
    }
    return {};
}

void add_letters(std::string_view letters, std::vector<HeadingWord>& words) {
    const auto add_known = [&](std::string_view run) {
        const auto known = known_words_in(run);
        words.insert(words.end(), known.begin(), known.end());
        return !known.empty();
    };
    if (add_known(lower_case(letters))) {
        return;
    }
    const std::string parts = snake_case(letters);
    for (const auto part : std::views::split(parts, '_')) {
        if (const std::string text(part.begin(), part.end()); !text.empty() && !add_known(text)) {
            words.push_back({text});
        }
    }
}

/// The programs that come with many BMSs write their logs in Chinese.
std::string in_english(std::string heading) {
    constexpr auto meanings = std::to_array<std::pair<std::string_view, std::string_view>>({
        {"时间", " time "},     {"日期", " date "},   {"电压", " voltage "},
        {"电流", " current "},  {"温度", " temp "},   {"单体", " cell "},
        {"电芯", " cell "},     {"总", " total "},    {"最高", " max "},
        {"最大", " max "},      {"最低", " lowest "}, {"最小", " lowest "},
        {"平均", " mean "},     {"差", " delta "},    {"均衡", " balance "},
        {"阻", " resistance "}, {"充电", " charge "}, {"放电", " discharge "},
        {"环境", " ambient "},  {"状态", " state "},  {"工步", " step "},
        {"限", " limit "},
    });
    for (const auto& [word, meaning] : meanings) {
        if (const std::size_t at = heading.find(word); at != std::string::npos) {
            heading.replace(at, word.size(), meaning);
        }
    }
    return heading;
}

}  // namespace

std::vector<HeadingWord> heading_words(std::string_view heading) {
    constexpr std::string_view digits = "0123456789";
    constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    const std::string spelled = in_english(spell_symbols(heading));
    std::vector<HeadingWord> words;
    for (std::string_view rest = spelled; !rest.empty();) {
        const bool is_number = digits.contains(rest.front());
        const std::string_view run =
            rest.substr(0, rest.find_first_not_of(is_number ? digits : letters));
        if (is_number) {
            words.push_back({std::string(run), WordKind::number});
        } else if (!run.empty()) {
            add_letters(run, words);
        }
        rest.remove_prefix(std::max<std::size_t>(run.size(), 1));
    }
    // "Amps in" charge, but "Current in A" names a unit.
    if (!words.empty() && words.back().text == "in") {
        words.back().kind = WordKind::charge;
    }
    return words;
}

}  // namespace cellkeeper::cli
