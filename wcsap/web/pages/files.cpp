#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/web/config_files.h"
#include "wcsap/web/durable_file.h"
#include "wcsap/web/line_diff.h"
#include "wcsap/web/pages/pages.h"
#include "wcsap/web/pages/preview.h"

#include <algorithm>

namespace wcsap::web {
namespace {

using Kind = EditableFile::Kind;

constexpr std::size_t context_lines = 2;
constexpr std::size_t most_diff_rows = 400;
constexpr std::size_t most_audited_lines = 20;

EditableFile chosen_file(const Visit& visit, const std::vector<EditableFile>& files) {
    for (const auto& file : files)
        if (!visit.request.has("name") || file.name == visit.field("name")) return file;
    throw HttpError(404, "The settings name no such file of rules or list.");
}

bool is_too_large(const EditableFile& file) {
    return static_cast<std::size_t>(FileStamp::of(file.path).value_or(FileStamp{}).size) > max_config_file_size;
}

bool is_change(const DiffLine& line) { return line.kind != DiffLine::Kind::same; }

View::List diff_view(const std::vector<DiffLine>& diff) {
    View::List rows;
    for (std::size_t i = 0, last_shown = 0; i < diff.size(); ++i) {
        const auto near =
            std::span(diff).first(std::min(diff.size(), i + context_lines + 1)).subspan(i - std::min(i, context_lines));
        if (std::none_of(near.begin(), near.end(), is_change)) continue;
        const bool is_cut = rows.size() >= most_diff_rows;
        if (is_cut || (!rows.empty() && last_shown + 1 != i))
            rows.push_back({{"kind", "gap"}, {"mark", ""}, {"number", ""}, {"line", is_cut ? "… and more" : "⋯"}});
        if (is_cut) break;
        const bool added = diff[i].kind == DiffLine::Kind::added;
        rows.push_back({{"kind", added                ? "added"
                                 : is_change(diff[i]) ? "removed"
                                                      : "same"},
                        {"mark", added                ? "+"
                                 : is_change(diff[i]) ? "−"
                                                      : ""},
                        {"number", std::to_string(diff[i].number)},
                        {"line", diff[i].text}});
        last_shown = i;
    }
    return rows;
}

Strings audited_changes(const std::string& name, const std::vector<DiffLine>& diff) {
    Strings details{name, tools::count_of(std::count_if(diff.begin(), diff.end(), is_change), "line")};
    for (const auto& line : diff)
        if (is_change(line) && details.size() < most_audited_lines + 2)
            details.push_back(format("{}{}", line.kind == DiffLine::Kind::added ? '+' : '-', line.text.substr(0, 200)));
    return details;
}

HttpReply editor(Visit& visit, const EditableFile& file, const std::string& text, const std::string& version,
                 Notice notice = {}, View::List conflict = {}) {
    View::List tabs;
    for (const auto& other : editable_files(visit.service().engine()))
        tabs.push_back({{"label", other.name},
                        {"href", url("/files", {{"name", other.name}})},
                        {"current", other.path == file.path}});
    return visit.page("files", "Rules and lists",
                      {{"tabs", std::move(tabs)},
                       {"name", file.name},
                       {"is_rules", file.kind == Kind::rules},
                       {"is_access", file.kind == Kind::access},
                       {"is_recipients", file.kind == Kind::recipients},
                       {"is_spf", file.kind == Kind::spf},
                       {"is_content", file.kind == Kind::content},
                       {"is_plain", file.kind == Kind::plain},
                       {"too_large", is_too_large(file)},
                       {"read_only", !can_replace(file.path)},
                       {"text", View::Exact{text}},
                       {"version", version},
                       {"has_diff", !conflict.empty()},
                       {"diff", std::move(conflict)}},
                      std::move(notice));
}

std::string typed_text(const Visit& visit, const EditableFile& file) {
    const auto typed = visit.field("text");
    if (!visit.request.has("text") || !is_utf8(typed) || typed.find('\0') != std::string::npos)
        throw BadValue("expected the file's text in UTF-8");
    auto text = decode_text(typed, file.name);
    if (text.size() > max_config_file_size || is_too_large(file))
        throw BadValue("a file of more than 1 MiB cannot be edited from the web");
    return text.empty() || text.ends_with('\n') ? text : text + '\n';
}

/// Gives what to tell the postmaster.
Notice block(Visit& visit, const HeldMessage& held, bool whole_network) {
    const auto& client = held.client.address;
    const auto entry = whole_network ? IpNetwork::around(client, client.is_v6() ? 64 : 24).text() : client.text();
    if (!client.is_public() || !held.client.login.empty())
        return {format("{} is a local or logged-in client. To block it all the same, edit the list.", client.text()),
                true};
    const auto& engine = visit.service().engine();
    if (engine.settings().access.access_lists.empty())
        return {"There is no list to add to: set AccessList in wcsap.ini on the server.", true};
    const auto& path = engine.settings().access.access_lists.front();
    const std::lock_guard lock(visit.site.editing);
    const Snapshot saved(path);
    const auto line = AccessEntry{AccessEntry::Subject::client, AccessEntry::Effect::block, entry}.text();
    const auto lines = split(saved.text(), '\n');
    if (std::any_of(lines.begin(), lines.end(), [&](auto known) { return without_comment(known) == line; }))
        return {format("{} is on the list already.", entry)};
    const auto text = format("{}{}{} ; {}, {}\n", saved.text(), lines.empty() || lines.back().empty() ? "" : "\n", line,
                             visit.account().name, tools::short_time(wall_time()));
    if (const auto hit = engine_with(engine, path, text)->access().find(client, "");
        hit && hit->effect != AccessEntry::Effect::block)
        return {format("Nothing is changed: {} at {} would prevail.", hit->pattern, hit->place), true};
    saved.save(text);
    visit.audit("client.block", {entry, held.id});
    const auto notice = put_in_force(visit);
    return notice.is_error ? notice : Notice{format("{} is blocked. Undo it under Rules and lists.", entry)};
}

} // namespace

HttpReply files_page(Visit& visit) {
    const auto file = chosen_file(visit, editable_files(visit.service().engine()));
    if (is_too_large(file)) return editor(visit, file, "", "");
    const Snapshot saved(file.path);
    return editor(visit, file, saved.text(), saved.version());
}

HttpReply change_file(Visit& visit) {
    const auto& running = visit.service().engine();
    std::unique_lock lock(visit.site.editing);
    const auto file = chosen_file(visit, editable_files(running));
    const auto text = typed_text(visit, file);
    const Snapshot saved(file.path);
    const auto diff = diff_lines(saved.text(), text);
    if (visit.field("version") != saved.version())
        return as_conflict(editor(visit, file, text, saved.version(),
                                  {"Someone has changed this file since you opened it, so nothing is saved. Your text "
                                   "is kept below. Take over their changes, then review it again.",
                                   true},
                                  diff_view(diff)));
    if (visit.field("do") == "edit") return editor(visit, file, text, saved.version());
    if (std::none_of(diff.begin(), diff.end(), is_change))
        return editor(visit, file, text, saved.version(), {"Nothing has changed."});
    try {
        const auto draft = engine_with(running, file, text);
        if (visit.field("do") != "save") {
            lock.unlock();
            auto view = file.kind == Kind::content ? View{{"of_content", true}} : preview_of(visit, *draft);
            view.set("name", file.name).set("text", View::Exact{text}).set("version", saved.version());
            return visit.page("file_review", "Review your changes", view.set("diff", diff_view(diff)));
        }
        saved.save(text);
    } catch (const std::runtime_error& fault) {
        return editor(visit, file, text, saved.version(), complaint(visit.shown(fault.what())));
    }
    visit.audit("file.save", audited_changes(file.name, diff));
    return visit.redirect(url("/files", {{"name", file.name}}), put_in_force(visit));
}

HttpReply block_client(Visit& visit) {
    const bool whole_network = visit.request.has("network");
    const auto held = open_message(visit, visit.field(whole_network ? "network" : "host")).held;
    return visit.redirect(local_url(visit.field("back"), "/mail"), block(visit, held, whole_network));
}

} // namespace wcsap::web
