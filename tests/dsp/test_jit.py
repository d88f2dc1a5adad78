import os
import subprocess
import sys

PROGRAM = """
from dsp import jit
jit.on_compile = lambda: print("compiling")
@jit.kernel
def double(x):
    return 2 * x
print(double(21))
"""


def test_a_kernel_is_compiled_once_even_where_its_own_folder_cannot_hold_the_cache(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    (tmp_path / "__pycache__").write_text("a file, so that not even root can make the folder")
    env = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "cache"), "HOME": str(tmp_path / "cache")}
    env.pop("NUMBA_CACHE_DIR", None)

    def output():
        return subprocess.check_output([sys.executable, tmp_path / "program.py"], env=env, text=True).split()

    assert output() == ["compiling", "42"]
    assert output() == ["42"]
    (index,) = (tmp_path / "cache").rglob("*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert output() == ["compiling", "42"]
