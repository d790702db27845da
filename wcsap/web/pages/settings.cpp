#include "wcsap/config/table.h"
#include "wcsap/core/format.h"
#include "wcsap/web/config_files.h"
#include "wcsap/web/durable_file.h"
#include "wcsap/web/pages/pages.h"
#include "wcsap/web/pages/preview.h"
#include "wcsap/web/settings_text.h"

#include <algorithm>

namespace wcsap::web {
namespace {

struct Change {
    const SettingSpec* row;
    /// As the form had it, and as it has it now; empty for the default.
    std::string before;
    std::string after;
};

/// Whoever could point these elsewhere would be sent the password or the lists' keys.
bool guards_a_secret(std::string_view key, const Settings& settings) {
    const auto& sites = settings.rbl.sites;
    if (key == "DNSServer")
        return std::any_of(sites.begin(), sites.end(), [](const auto& site) { return !site.secret.empty(); });
    return (key == "LDAPServer" || key == "LDAPStartTLS") && !settings.gateway.ldap_password.empty();
}

/// Why the web may not change the setting; empty if it may.
std::string_view lock_of(const SettingSpec& row, const Engine& engine) {
    const auto& overrides = engine.source().overrides;
    const auto names_it = [&](std::string_view text) { return iequals(trim(text.substr(0, text.find('='))), row.key); };
    if (row.is_secret && row.disclose == nullptr) return "It may hold a secret";
    if (row.is_path) return "It names a file, a program or a user";
    if (row.key.ends_with("Listen") || row.key == "WebURL" || row.key == "WebProxy" || row.key == "GatewayProxy")
        return "It decides how wcsapd is reached";
    if (row.key == "GatewayRoute") return "It decides where mail is sent";
    if (guards_a_secret(row.key, engine.settings())) return "It decides where a secret is sent";
    if (std::any_of(overrides.begin(), overrides.end(), names_it)) return "It is set on wcsapd's command line";
    return engine.settings().file.empty() ? "There is no settings file" : "";
}

/// What the table lets be shown of a secret setting's values.
std::vector<kinds::Disclosure> disclosures_of(const SettingSpec& row, const Settings& settings) {
    std::vector<kinds::Disclosure> disclosures;
    for (const auto& [key, value] : settings.given) {
        if (key != row.key || row.disclose == nullptr) continue;
        if (value.empty())
            disclosures.clear(); // It starts the list afresh.
        else
            disclosures.push_back(row.disclose(value));
    }
    return disclosures;
}

std::string locked_value(const SettingSpec& row, const Settings& settings) {
    if (!settings.was_given(row.key)) return row.default_text.empty() ? "Not set" : "Default";
    Strings values;
    for (const auto& disclosure : disclosures_of(row, settings)) values.push_back(disclosure.name);
    if (!row.is_path && !row.is_secret)
        for (const auto& [key, value] : settings.given)
            if (key == row.key) values.push_back(value);
    return values.empty() ? "Set" : join(values, ", ");
}

/// The lists that are in force but not in the form.
std::string hidden_lists(const SettingSpec& row, const Settings& settings) {
    Strings names;
    for (const auto& disclosure : disclosures_of(row, settings))
        if (disclosure.holds_secret) names.push_back(disclosure.name);
    return join(names, ", ");
}

/// What the form shows for the file's lines of this key.
std::string form_value(const SettingSpec& row, std::string_view text) {
    const auto values = values_in(text, row.key);
    if (row.repeats || values.empty()) return join(values, "\n");
    const auto flag = row.kind == kinds::Boolean::label ? parse_boolean(without_quotes(values.back())) : std::nullopt;
    return !flag ? values.back() : *flag ? "True" : "False";
}

Strings typed_lines(std::string_view typed) {
    Strings lines;
    for (const auto line : tokens(typed, "\r\n"))
        if (!trim(line).empty()) lines.emplace_back(trim(line));
    return lines;
}

std::vector<Change> changes_of(const Visit& visit) {
    std::vector<Change> changes;
    for (const auto& group : setting_groups()) {
        for (const auto& row : group.rows) {
            const auto typed = [&](std::string_view prefix) {
                return typed_lines(visit.field(format("{}.{}", prefix, row.key)));
            };
            if (!visit.request.has(format("set.{}", row.key)) || typed("set") == typed("was")) continue;
            if (const auto lock = lock_of(row, visit.service().engine()); !lock.empty())
                throw HttpError(403, format("{} cannot be changed from the web. {}.", row.key, lock));
            if (!row.repeats && typed("set").size() > 1) throw BadValue(format("{} takes one line", row.key));
            changes.push_back({&row, join(typed("was"), "\n"), join(typed("set"), "\n")});
        }
    }
    return changes;
}

View::List help_view(std::string_view help) {
    View::List pieces;
    for (const auto piece : split(help, '`')) pieces.push_back({{"piece", piece}, {"is_code", pieces.size() % 2 == 1}});
    return pieces;
}

View row_view(const Visit& visit, const SettingSpec& row, std::string_view text, const std::vector<Change>& changes) {
    const auto lock = lock_of(row, visit.service().engine());
    View view{{"key", row.key}, {"help", help_view(row.help)}, {"kind", row.kind}, {"lock", lock}};
    if (!lock.empty()) return view.set("value", locked_value(row, visit.settings()));
    const auto saved = form_value(row, text);
    const auto change = std::find_if(changes.begin(), changes.end(), [&](const auto& c) { return c.row == &row; });
    const auto& value = change == changes.end() ? saved : change->after;
    const bool is_flag = row.kind == kinds::Boolean::label && (value.empty() || value == "True" || value == "False");
    view.set("was", View::Exact{saved}).set("value", View::Exact{value}).set("default", row.default_text);
    view.set("hidden_lists", hidden_lists(row, visit.settings()));
    view.set("changed", value != saved).set("is_flag", is_flag).set("is_lines", row.repeats);
    return view.set("is_text", !is_flag && !row.repeats).set("on", value == "True").set("off", value == "False");
}

HttpReply settings_form(Visit& visit, const Snapshot& saved, const std::vector<Change>& changes, Notice notice = {}) {
    View::List groups;
    for (const auto& group : setting_groups()) {
        View::List rows;
        for (const auto& row : group.rows) rows.push_back(row_view(visit, row, saved.text(), changes));
        groups.push_back({{"heading", group.title}, {"anchor", format("group-{}", groups.size())}, {"rows", rows}});
    }
    const auto& file = visit.settings().file;
    return visit.page("settings", "Settings",
                      {{"groups", std::move(groups)},
                       {"version", saved.version()},
                       {"read_only", !file.empty() && !can_replace(file)}},
                      std::move(notice));
}

HttpReply review(Visit& visit, const Engine& draft, const Snapshot& saved, const std::vector<Change>& changes) {
    View::List rows;
    for (const auto& change : changes)
        rows.push_back({{"key", change.row->key},
                        {"default", change.row->default_text},
                        {"was", View::Exact{change.before}},
                        {"value", View::Exact{change.after}}});
    auto view = preview_of(visit, draft);
    view.set("changes", std::move(rows)).set("version", saved.version());
    return visit.page("settings_review", "Review your changes", std::move(view));
}

} // namespace

HttpReply settings_page(Visit& visit) { return settings_form(visit, Snapshot(visit.settings().file), {}); }

HttpReply change_settings(Visit& visit) {
    const auto& path = visit.settings().file;
    const auto changes = changes_of(visit);
    std::unique_lock lock(visit.site.editing);
    const Snapshot saved(path);
    if (visit.field("version") != saved.version())
        return as_conflict(
            settings_form(visit, saved, changes,
                          {"Someone has changed the settings since you opened them, so nothing is "
                           "saved. The form now shows theirs, with your changes marked. Review it again.",
                           true}));
    if (visit.field("do") == "edit") return settings_form(visit, saved, changes);
    if (changes.empty()) return settings_form(visit, saved, changes, {"Nothing has changed."});
    try {
        auto text = saved.text();
        for (const auto& change : changes) text = with_values(text, change.row->key, typed_lines(change.after));
        const auto draft = engine_with(visit.service().engine(), path, text);
        if (visit.field("do") != "save") {
            lock.unlock();
            return review(visit, *draft, saved, changes);
        }
        saved.save(text);
    } catch (const std::runtime_error& fault) {
        return settings_form(visit, saved, changes, complaint(visit.shown(fault.what())));
    }
    const auto logged = [](char mark, const std::string& value) {
        return mark + (value.empty() ? "(default)" : value);
    };
    for (const auto& change : changes)
        visit.audit("setting.save", {std::string(change.row->key), logged('-', form_value(*change.row, saved.text())),
                                     logged('+', change.after)});
    return visit.redirect("/services/wcavs", put_in_force(visit));
}

} // namespace wcsap::web
