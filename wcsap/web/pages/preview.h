#pragma once

#include "wcsap/web/visit.h"

namespace wcsap::web {

/// For templates/preview.html: what a draft would have made of the recent calls, and the warnings that it adds.
View preview_of(const Visit& visit, const Engine& draft);

/// Loads what has just been saved, and says whether it is in force.
Notice put_in_force(Visit& visit);

/// The answer to a form whose file has changed since it was loaded.
HttpReply as_conflict(HttpReply reply);

} // namespace wcsap::web
