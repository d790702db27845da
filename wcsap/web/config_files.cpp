#include "wcsap/web/config_files.h"

#include "filters/message/content/content_rules.h"
#include "filters/sapfilter/rule.h"
#include "wcsap/config/table.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/daemon_requirements.h"
#include "wcsap/engine/review/review.h"
#include "wcsap/web/crypto.h"
#include "wcsap/web/durable_file.h"

#include <algorithm>
#include <map>

namespace wcsap::web {
namespace {

using Kind = EditableFile::Kind;

/// Calls `visit` with each file that the rules name, and its line. Line by line, so that a fault hides none.
void for_each_named_file(const Engine& engine, std::string_view text,
                         const std::function<void(const std::string&, int)>& visit) {
    int number = 0;
    for (const auto line : split(text, '\n')) {
        ++number;
        if (!contains(lowercase(line), "in")) continue;
        LoadContext context{.index_folder = engine.loaded().index_folder};
        try {
            rules::parse_rules(line, engine.settings().rules.file, context);
        } catch (const ConfigError&) { // NOLINT(bugprone-empty-catch): it may quote a file that must not be shown.
        }
        for (const auto& source : context.sources) visit(source.path, number);
    }
}

/// Whether the settings name the file for another purpose, as they do a key or the gateway's passwords.
bool has_other_use(const Settings& settings, const std::string& path) {
    const auto stamp = FileStamp::of(path);
    const auto is_it = [&](const std::string& other) { return stamp && FileStamp::of(other) == stamp; };
    return is_it(settings.file) || std::any_of(settings.given.begin(), settings.given.end(), [&](const auto& entry) {
               return find_setting(entry.first)->is_path && is_it(resolve_path(folder_of(settings.file), entry.second));
           });
}

Strings lists_of_saved_rules(const Engine& engine) {
    const auto& path = engine.settings().rules.file;
    Strings lists;
    if (!path.empty())
        for_each_named_file(engine, Snapshot(path).text(), [&](const auto& list, int) { lists.push_back(list); });
    return lists;
}

void require_known_files(const Engine& engine, const EditableFile& file, const std::string& text) {
    const auto known = lists_of_saved_rules(engine);
    for_each_named_file(engine, text, [&](const std::string& path, int line) {
        if (std::find(known.begin(), known.end(), path) == known.end())
            throw ConfigError(format("{}:{}: from the web, \"in file\" can name only the lists that the saved rules "
                                     "name; add a new one on the server",
                                     file.name, line));
    });
}

std::string replace_exactly(std::string text, std::string_view from, std::string_view to) {
    for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
        text.replace(at, from.size(), to);
    return text;
}

std::string without_unknown_key(std::string text) {
    constexpr std::string_view start = "unknown setting \"";
    const auto from = text.find(start);
    return from == std::string::npos ? text : text.replace(from, text.rfind('"') + 1 - from, "unknown setting");
}

} // namespace

std::vector<EditableFile> editable_files(const Engine& engine) {
    std::vector<EditableFile> files;
    const auto add = [&](Kind kind, const std::string& path) {
        const auto any = [&](auto fits) { return std::any_of(files.begin(), files.end(), fits); };
        if (path.empty() || any([&](const auto& file) { return file.path == path; })) return;
        auto name = path.substr(path.rfind('/') + 1);
        if (any([&](const auto& file) { return file.name == name; })) name += format(" ({})", files.size() + 1);
        files.push_back({kind, std::move(name), path});
    };
    const auto& settings = engine.settings();
    add(Kind::rules, settings.rules.file);
    for (const auto& path : settings.access.access_lists) add(Kind::access, path);
    add(Kind::recipients, settings.access.recipient_list);
    add(Kind::spf, settings.spf.local_records);
    add(Kind::content, settings.gateway.content_rules);
    for (const auto& path : lists_of_saved_rules(engine))
        if (!has_other_use(settings, path)) add(Kind::plain, path);
    return files;
}

Snapshot::Snapshot(std::string path) : path_(std::move(path)) {
    auto bytes = read_if_present(path_);
    version_ = sign("file", bytes);
    has_crlf_ = contains(bytes, "\r\n") || contains(bytes, std::string_view("\r\0\n", 3));
    text_ = decode_text(std::move(bytes), path_);
}

void Snapshot::save(std::string_view text) const {
    replace_file(path_, has_crlf_ ? ireplace(text, "\n", "\r\n") : text);
}

std::shared_ptr<const Engine> engine_with(const Engine& running, const std::string& path, const std::string& text) {
    // As large as it may become when saved with CRLF.
    if (path == running.settings().file || path == running.settings().rules.file)
        if (text.size() + static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n')) > max_config_file_size)
            throw ConfigError(format("{}: larger than the limit of {} KiB", path, max_config_file_size / 1024));
    LoadContext context{.drafts = {{path, text}}};
    auto engine = load_naming_all_errors(running.source(), context);
    require_working_daemon(*engine);
    return engine;
}

std::shared_ptr<const Engine> engine_with(const Engine& running, const EditableFile& file, const std::string& text) {
    LoadContext context{.index_folder = running.loaded().index_folder, .drafts = {{file.path, text}}};
    if (file.kind == Kind::rules) {
        const auto decoded = context.read_text(file.path);
        require_known_files(running, file, decoded);
        rules::parse_rules(decoded, file.path, context);
    }
    if (file.kind == Kind::content) ContentRules::parse(context.read_text(file.path), file.name);
    if (file.kind == Kind::plain) List::open(file.path, Sought::anything, context);
    return engine_with(running, file.path, text);
}

std::string without_folders(const Engine& engine, std::string_view text) {
    auto result = without_unknown_key(std::string(text));
    if (!contains(result, "/")) return result;
    const auto& settings = engine.settings();
    // A path sorts after its folder, so the longer is replaced first.
    std::map<std::string, std::string, std::greater<>> names{{settings.general.data_folder, "DataDir"},
                                                             {settings.general.state_folder, "StateDir"},
                                                             {settings.general.log_folder, "LogDir"}};
    for (const auto& source : engine.loaded().sources) {
        names.emplace(source.path, source.path.substr(source.path.rfind('/') + 1));
        if (const auto folder = folder_of(source.path); folder != "." && !names.contains(folder))
            names.emplace(folder + '/', "");
    }
    for (const auto& [key, value] : settings.given)
        if (const auto path = value.starts_with("unix:") ? value.substr(5) : value; find_setting(key)->is_path)
            names.emplace(path, path.substr(path.rfind('/') + 1));
    for (const auto& [path, name] : names)
        if (contains(path, "/") && path.size() > 2) result = replace_exactly(std::move(result), path, name);
    return result;
}

} // namespace wcsap::web
