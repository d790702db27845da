#pragma once

#include "wcsap/core/call.h"

/// When the client's address says nothing about the sender: NAT or a container's network hides the true client, or
/// the client is another MX host of the recipient's domain and only passes the mail on.
namespace wcsap {

/// Holds the last private client that was spared, for an hour after the warning and for `doctor`.
constexpr std::string_view private_client_key = "warned:private-client";

/// Whether the address is private, shared or link-local, and TestPrivateClients is off. If so, a test need not look
/// it up. Warns once an hour.
bool is_client_hidden(Call& call);

/// For every finding that rests on the client's address. Against a hidden client or a backup MX, it is logged but
/// neither acts nor scores. The recipient's MX hosts are looked up only before mail would be stopped.
/// Gives whether the finding acts.
bool report_on_address(Call& call, Finding finding);

/// For a test that has nothing else to go by.
Finding skipped_for_hidden_client(const std::string& test);

} // namespace wcsap
