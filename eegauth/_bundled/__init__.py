"""`core`, `app` and `migrations`, under a name that no other project has.

The wheel puts them in this folder. In a checkout they are at the top, and this package points
there. Either way `eegauth._bundled.core` imports, and unpickles, with no change to `sys.path`.
"""

from pathlib import Path

_HERE = Path(__file__).resolve().parent
ROOT = _HERE if (_HERE / "core" / "__init__.py").exists() else _HERE.parents[1]
__path__ = [str(ROOT)]
