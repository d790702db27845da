#pragma once

#include "wcsap/engine/review/setup.h"

/// Each adds its remarks.
namespace wcsap::review {

/// Which tests run, and whether the postmaster can be reached through them.
void remark_on_order(const Setup& setup, Strings& remarks);
/// Values that are valid, but do harm.
void remark_on_values(const Setup& setup, Strings& remarks);
/// DNS lists that are used for another job than their names suggest.
void remark_on_dns_lists(const Setup& setup, Strings& remarks);
/// Routes that mail cannot reach, and mail that has no route.
void remark_on_routes(const Setup& setup, Strings& remarks);
/// Settings that were given, but that others make pointless.
void remark_on_effects(const Setup& setup, Strings& remarks);
/// Content rules that nearly every message matches.
void remark_on_content_rules(const Setup& setup, const LoadContext& loaded, Strings& remarks);
/// Files that root has just read, but that the daemon's user could not.
void remark_on_rights(const Setup& setup, const LoadContext& loaded, Strings& remarks);

/// The keys and patterns that the table of effects names.
std::vector<std::string_view> keys_with_conditions();

} // namespace wcsap::review
