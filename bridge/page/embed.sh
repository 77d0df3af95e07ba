#!/bin/sh
# Usage: embed.sh FILE...
# Prints a C++ header that holds those text files.
set -eu

cat <<'CPP'
#pragma once

#include <string_view>
#include <utility>

namespace cellkeeper::bridge {

inline constexpr std::pair<std::string_view, std::string_view> page_files[] = {
CPP
for file; do
    printf '{"%s", R"embedded(' "${file##*/}"
    cat "$file"
    printf ')embedded"},\n'
done
printf '};\n\n}\n'
