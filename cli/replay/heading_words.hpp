#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cellkeeper::cli {

/// What a word in a column's heading tells of the column.
enum class WordKind {
    unknown,  ///< such as the name of a device
    number,
    unit,
    filler,
    time,
    elapsed,  ///< since the start of the log
    step,     ///< of one step in a test program
    voltage,
    current,
    power,
    temperature,
    state,
    cell,
    pack,
    charge,
    discharge,
    mean,
    extreme,
    ambient,
    elsewhere,  ///< measured at another device, or on the board
    unwanted,   ///< a limit, a counter or something derived
};

struct HeadingWord {
    std::string text;  ///< in lower case
    WordKind kind = WordKind::unknown;
};

/// "CellVolt03_mV" is cell, volt, 03 and mv. So is "cellvolt03mv".
std::vector<HeadingWord> heading_words(std::string_view heading);

}  // namespace cellkeeper::cli
