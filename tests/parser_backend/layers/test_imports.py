import subprocess
import sys


def test_no_layer_loads_numpy_until_it_predicts():
    script = (
        "import sys; from parser_backend.layers import LAYER_NAMES, get_layer\n"
        "print([name for name in (*LAYER_NAMES, 'own-mood')"
        " if get_layer(name) and 'numpy' in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr
