#pragma once

#include "wcsap/quarantine/quarantine.h"
#include "wcsap/web/visit.h"

/// What acting on held mail takes, from an account or from a digest's link. `who` is as for Visit::audit().
namespace wcsap::web {

/// Only one exact address: the sender chose it, and must not get a pattern into the list that way.
bool can_list_sender(const HeldMessage& held);
/// Allows or blocks the sender in the list of each of the message's recipients, since a list counts for its own address
/// alone. Gives the sender as listed. Throws BadValue.
std::string list_sender(Visit& visit, const HeldMessage& held, std::string_view effect, const std::string& who = "");

/// Tells the operator of faults, and the audit trail of what was done.
void record_action(Visit& visit, std::string_view verb, const std::string& id, const ActionResult& result,
                   const std::string& who = "");
/// Without the mail server's own words, which are for the postmaster.
std::string why_not_for_recipient(const ActionResult& result);

} // namespace wcsap::web
