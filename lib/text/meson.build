text_needs = [core]
text = declare_dependency(
  link_with: static_library(
    'text',
    'csv.cpp',
    'csv_fields.cpp',
    'csv_number.cpp',
    'date_time.cpp',
    'document.cpp',
    'files.cpp',
    'quantity.cpp',
    'reader.cpp',
    'scalar.cpp',
    'syntax.cpp',
    'text.cpp',
    'text_lines.cpp',
    'unknown_keys.cpp',
    cpp_args: for_size,
    dependencies: [text_needs, toml],
  ),
  dependencies: text_needs,
)
