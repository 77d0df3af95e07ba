#include "text/csv_fields.hpp"

#include <algorithm>
#include <iterator>

#include "text/text.hpp"

namespace cellkeeper {

std::string column_key(std::string_view name) {
    std::string key = lower_case(name);
    std::erase_if(key, [](char letter) {
        return (letter < 'a' || letter > 'z') && (letter < '0' || letter > '9');
    });
    return key;
}

std::vector<std::string> column_keys_of(const std::vector<std::string>& names) {
    std::vector<std::string> keys;
    std::ranges::transform(names, std::back_inserter(keys), column_key);
    while (!keys.empty() && keys.back().empty()) {
        keys.pop_back();
    }
    return keys;
}

SplitLine split_fields(std::string_view text, char separator) {
    SplitLine line;
    bool may_open = true;
    for (const char letter : text) {
        if (letter == '"' && (line.quote_open || may_open)) {
            line.quote_open = !line.quote_open;
            may_open = true;  // a doubled quote
        } else if (letter == separator && !line.quote_open) {
            line.fields.emplace_back();
            may_open = true;
        } else {
            line.fields.back() += letter;
            may_open = may_open && letter == ' ';
        }
    }
    for (std::string& field : line.fields) {
        if (std::ranges::any_of(field,
                                [](unsigned char byte) { return byte <= ' ' || byte > '~'; })) {
            field = tidy_spaces(field);
        }
    }
    return line;
}

}  // namespace cellkeeper
