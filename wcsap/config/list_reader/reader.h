#pragma once

#include "wcsap/config/list_entry.h"

/// The one reader for lists as people have them: plain entries, Postfix access tables, CSV and TSV exports, JSON
/// lines and postgrey's whitelist_clients. It decides line by line, and no comment, reason or other column becomes
/// an entry. docs/lists.md states the rules.
namespace wcsap::list_reader {

/// Whether `example.net` also stands for the names below it, as it does to postgrey.
enum class Names { exact, with_all_below };

/// By the file's name.
Names names_in_file(std::string_view path);

/// Reads decoded text. Errors go to the context, with `path` and the line; all else goes to the builder.
void read(std::string_view text, const std::string& path, Sought sought, Names names, ListBuilder& builder,
          LoadContext& context);

} // namespace wcsap::list_reader
