"""Fixtures that the whole test suite shares."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from designs import built, supplied


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """In CI a skip hides a fault. Only the agency files may be absent, if they are not named."""
    report = yield
    if (
        os.environ.get("CI")
        and report.skipped
        and "AGENCY_FILES is not set" not in str(report.longrepr)
    ):
        report.outcome = "failed"
    return report


@pytest.fixture(scope="session")
def agency_files():
    """The folder of full survey files that BRRLIB_AGENCY_FILES names. They are never committed."""
    setting = os.environ.get("BRRLIB_AGENCY_FILES")
    if not setting:
        pytest.skip("BRRLIB_AGENCY_FILES is not set: see chapters/contributing.md")
    assert Path(setting).is_dir(), f"BRRLIB_AGENCY_FILES names no folder: {setting}"
    return Path(setting)


@pytest.fixture(scope="session")
def make_sample():
    """Return a function that draws a sample with the given number of PSUs in each stratum."""

    def make(psus=(2,) * 7, rows=12, seed=0):
        rng = np.random.default_rng(seed)
        units = [(h, i) for h, count in enumerate(psus, 1) for i in range(1, count + 1)]
        data = pd.DataFrame(np.repeat(units, rows, axis=0), columns=["h", "p"])
        n, cluster = len(data), np.repeat(rng.normal(size=len(units)), rows)
        data["w"] = rng.uniform(10, 50, n)
        data["x"] = rng.gamma(4, size=n)
        data["y"] = 2 * data["x"] + cluster + rng.normal(size=n)
        data["yes"] = (data["y"] + rng.normal(0, 6, n) > 8).astype(int)
        data["g"] = rng.choice(["a", "b", "c"], n)
        data["sex"] = rng.choice(["f", "m"], n)
        return data

    return make


@pytest.fixture
def sample(make_sample):
    """Seven strata of two PSUs, with columns h, p, w, x, y, yes, g and sex."""
    return make_sample()


@pytest.fixture(params=[built, supplied])
def build(request):
    """Each way of making the same design."""
    return request.param
