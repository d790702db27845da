"""scripts/check-layers, which scripts/lint runs."""

import pytest
from harness.site import SOURCE, run

CHECK = SOURCE / "scripts/check-layers"


def test_the_includes_point_one_way():
    result = run([CHECK])
    assert (result.status, result.stderr) == (0, "")


@pytest.mark.parametrize("path, include, allowed", [
    ("wcsap/engine/a.cpp", '"filters/helo/helo.h"', True), ("wcsap/net/delivery/a.h", '"wcsap/message/b.h"', True),
    ("wcsap/core/a.h", "<string>", True), ("wcsap/core/a.h", '"wcsap/config/file.h"', False),
    ("wcsap/core/a.h", "<wcsap/config/file.h>", False), ("filters/message/new/a.cpp", '"wcsap/engine/engine.h"', False),
    ("wcsap/milter/a.cpp", '"wcsap/gateway/reply.h"', False), ("wcsap/web/a.cpp", '"wcsap/daemon/serve.h"', False),
    ("wcsap/net/a.cpp", '"wcsap/net/../engine/engine.h"', False), ("wcsap/new/a.cpp", "<string>", False)])
def test_one_that_points_up_or_across_is_named(scratch, path, include, allowed):
    (scratch / path).parent.mkdir(parents=True)
    (scratch / path).write_text(f"#include {include}\n")
    result = run([CHECK, scratch])
    assert result.status == (0 if allowed else 1) and result.stderr.startswith(path) != allowed
