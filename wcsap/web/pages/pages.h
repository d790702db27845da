#pragma once

#include "wcsap/quarantine/quarantine.h"
#include "wcsap/web/visit.h"

/// The handlers of routes.cpp, by file. They may throw HttpError, or BadValue for a form that makes no sense.
namespace wcsap::web {

// login.cpp
HttpReply home(Visit& visit);
HttpReply login_page(Visit& visit);
HttpReply log_in(Visit& visit);
HttpReply log_out(Visit& visit);
HttpReply password_page(Visit& visit);
HttpReply change_password(Visit& visit);

// sign_up.cpp
bool can_sign_up(const Settings& settings);
HttpReply sign_up_page(Visit& visit);
HttpReply mail_link(Visit& visit);
HttpReply confirm_page(Visit& visit);
HttpReply confirm(Visit& visit);

// mail_list.cpp
/// The only place that decides whose mail an account may touch.
Whose whose_mail(const Visit& visit);
HttpReply mail_page(Visit& visit);
HttpReply act_on_mail(Visit& visit);

// message.cpp
/// Someone else's message gives the same 404 as one that never was.
OpenedMessage open_message(const Visit& visit, const std::string& id);
HttpReply message_page(Visit& visit);
HttpReply abuse_page(Visit& visit);
HttpReply report_abuse(Visit& visit);

// digest_links.cpp
HttpReply held_page(Visit& visit);
HttpReply release_by_link(Visit& visit);
HttpReply digest_page(Visit& visit);
HttpReply choose_by_link(Visit& visit);

// own_list.cpp
HttpReply list_page(Visit& visit);
HttpReply change_list(Visit& visit);

// settings.cpp
HttpReply settings_page(Visit& visit);
HttpReply change_settings(Visit& visit);

// files.cpp
HttpReply files_page(Visit& visit);
HttpReply change_file(Visit& visit);
HttpReply block_client(Visit& visit);

// accounts.cpp
HttpReply accounts_page(Visit& visit);
HttpReply change_account(Visit& visit);
HttpReply audit_page(Visit& visit);

// dashboard.cpp
HttpReply dashboard_page(Visit& visit);

// diagnosis.cpp
HttpReply log_page(Visit& visit);
HttpReply call_page(Visit& visit);
HttpReply explain_page(Visit& visit);
HttpReply run_explain(Visit& visit);
HttpReply doctor_page(Visit& visit);

} // namespace wcsap::web
