import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_all_native_modules_load_together():
    """nanobind knows a C++ class by its name, so two modules must not bind classes of one name."""
    homes = [ROOT / "combo", ROOT / "plugins/combo_plugins", ROOT / "features/combo_features"]
    stems = [file.relative_to(home.parent).with_suffix("") for home in homes for file in home.rglob("_*.cpp")]
    assert len(stems) > 10
    script = "".join(f"import {'.'.join(stem.parts)}\n" for stem in stems)
    done = subprocess.run([sys.executable, "-W", "error", "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
