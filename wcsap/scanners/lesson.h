#pragma once

namespace wcsap {

/// What Bogofilter has been told of a message.
enum class Lesson { none, spam, ham };

} // namespace wcsap
