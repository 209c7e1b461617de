import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ["MPLBACKEND"] = "agg"
# `scripts/test` puts the checker of certificates here.
os.environ["PATH"] += f"{os.pathsep}{Path(__file__).parents[1] / 'target' / 'checker' / 'bin'}"

# A process started in the background inherits an ignored SIGINT.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """A folder of PACE 2025 graphs with a reference.tsv, which is not part of the project."""
    folder = Path(os.environ.get("DOMSET_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not (folder / "reference.tsv").exists():
        pytest.skip("no reference graphs; set DOMSET_DATA")
    return folder
