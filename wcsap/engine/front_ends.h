#pragma once

#include <string_view>

/// The front ends that see whole messages, as the log and the metrics name them.
namespace wcsap::front_ends {

constexpr std::string_view gateway = "gateway";
constexpr std::string_view milter = "milter";
constexpr std::string_view message = "message";
/// The plain command, which sees none.
constexpr std::string_view command = "command";
/// After such a name, for a block that is not a call of the envelope's chain.
constexpr std::string_view data_suffix = "-data";
/// In the milter's last finding on a message, before the server's queue id.
constexpr std::string_view before_queue_id = ", as ";

constexpr bool sees_messages(std::string_view name) { return name == gateway || name == milter || name == message; }

} // namespace wcsap::front_ends
