"""An IPython start-up file: deprecations caused by qpedu, or by a lesson's cell, become errors."""

import warnings

for category in DeprecationWarning, PendingDeprecationWarning, FutureWarning:
    warnings.filterwarnings("error", category=category, module=r"qpedu(\.|$)|__main__$")
