#include "wcsap/web/routes.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/tools/report/charts.h"
#include "wcsap/web/embedded.h"
#include "wcsap/web/pages/pages.h"

#include <algorithm>

namespace wcsap::web {
namespace {

using Access = Route::Access;

constexpr auto table = std::to_array<Route>({
    {"GET", "/login", Access::anyone, login_page},
    {"POST", "/login", Access::anyone, log_in},
    {"GET", "/signup", Access::anyone, sign_up_page},
    {"POST", "/signup", Access::anyone, mail_link},
    {"GET", "/confirm", Access::anyone, confirm_page},
    {"POST", "/confirm", Access::anyone, confirm},
    {"GET", "/held", Access::anyone, held_page},
    {"POST", "/held", Access::anyone, release_by_link},
    {"GET", "/digest", Access::anyone, digest_page},
    {"POST", "/digest", Access::anyone, choose_by_link},

    {"GET", "/", Access::user, home},
    {"POST", "/logout", Access::user, log_out},
    {"GET", "/password", Access::user, password_page},
    {"POST", "/password", Access::user, change_password},
    {"GET", "/mail", Access::user, mail_page},
    {"POST", "/mail", Access::user, act_on_mail},
    {"GET", "/mail/message", Access::user, message_page},
    {"GET", "/list", Access::user, list_page},
    {"POST", "/list", Access::user, change_list},

    {"POST", "/mail/block", Access::admin, block_client},
    {"GET", "/mail/abuse", Access::admin, abuse_page},
    {"POST", "/mail/abuse", Access::admin, report_abuse},
    {"GET", "/dashboard", Access::admin, dashboard_page},
    {"GET", "/log", Access::admin, log_page},
    {"GET", "/log/call", Access::admin, call_page},
    {"GET", "/explain", Access::admin, explain_page},
    {"POST", "/explain", Access::admin, run_explain},
    {"GET", "/services/wcavs", Access::admin, settings_page},
    {"POST", "/services/wcavs", Access::admin, change_settings},
    {"GET", "/files", Access::admin, files_page},
    {"POST", "/files", Access::admin, change_file},
    {"GET", "/accounts", Access::admin, accounts_page},
    {"POST", "/accounts", Access::admin, change_account},
    {"GET", "/doctor", Access::admin, doctor_page},
    {"POST", "/doctor", Access::admin, doctor_page},
    {"GET", "/audit", Access::admin, audit_page},
});

std::optional<HttpReply> asset_at(std::string_view path) {
    constexpr std::string_view folder = "/assets/";
    if (!path.starts_with(folder)) return std::nullopt;
    if (path == "/assets/charts.css") return HttpReply{200, "text/css", std::string(tools::chart_stylesheet())};
    for (const auto& file : embedded_files())
        for (const auto& [ending, type] :
             {std::pair{".css", "text/css"}, {".js", "text/javascript"}, {".svg", "image/svg+xml"}})
            if (file.name == path.substr(folder.size()) && file.name.ends_with(ending))
                return HttpReply{200, type, std::string(file.text)};
    throw HttpError(404, "There is no such file.");
}

const Route& route_for(const HttpRequest& request) {
    const auto at_path = [&](const Route& route) { return route.path == request.path; };
    for (const auto& route : table)
        if (at_path(route) && route.method == request.method) return route;
    if (std::any_of(table.begin(), table.end(), at_path)) throw HttpError(405, "This address cannot be used that way.");
    throw HttpError(404, "There is no such page.");
}

HttpReply dispatch(Visit& visit) {
    const auto& request = visit.request;
    if (auto asset = asset_at(request.path)) return std::move(*asset);
    // Before identify(), which may give a cookie: browsers ask for an icon while the first page's form is open.
    if (request.path == "/favicon.ico") return visit.redirect("/assets/icon.svg");
    visit.identify();
    const auto& route = route_for(request);
    if (route.access != Access::anyone && !visit.is_logged_in()) {
        const bool resumable = request.method == "GET" && request.path != "/";
        const auto here = url(request.path, {request.fields.begin(), request.fields.end()});
        return visit.redirect(url("/login", {{"next", resumable ? local_url(here, "") : ""}}));
    }
    if (route.access == Access::admin && !visit.is_admin()) throw HttpError(403, "This page is for the postmaster.");
    if (request.method == "POST" && !visit.form_is_ours())
        throw HttpError(403, "The form is out of date, or cookies are off. Load its page again, and retry.");
    return route.handle(visit);
}

HttpReply error_page(Visit& visit, int status, const std::string& text) {
    const auto* title = status == 404   ? "Not found"
                        : status == 403 ? "Not allowed"
                        : status == 410 ? "Too late"
                        : status >= 500 ? "Something went wrong"
                                        : "That did not work";
    auto reply = visit.page("error", title, {{"text", text}});
    reply.status = status;
    if (status == 405) {
        Strings methods;
        for (const auto& route : table)
            if (route.path == visit.request.path) methods.emplace_back(route.method);
        reply.headers.emplace_back("Allow", join(methods, ", "));
    }
    return reply;
}

HttpReply dispatch_safely(Visit& visit) {
    try {
        return dispatch(visit);
    } catch (const HttpError& fault) {
        return error_page(visit, fault.status, fault.what());
    } catch (const BadValue& fault) {
        return error_page(visit, 400, complaint(fault.what()).text);
    } catch (const std::exception& fault) {
        visit.site.runtime.warn(format("web: {}: {}", visit.request.path, fault.what()));
        return error_page(visit, 500,
                          visit.is_admin() ? complaint(visit.shown(fault.what())).text
                                           : "The fault is on our side, and the postmaster's log has its cause.");
    }
}

} // namespace

std::span<const Route> routes() { return table; }

HttpReply answer(Site& site, const HttpRequest& request) {
    site.runtime.reload_if_changed();
    Visit visit(site, request);
    auto reply = dispatch_safely(visit);
    visit.finish(reply);
    return reply;
}

} // namespace wcsap::web
