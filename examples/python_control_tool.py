"""python-control as a tool under test, for ordinary discrete systems x(k+1) = A x(k).

exactstab crosscheck examples/oscillator.toml --tool "python examples/python_control_tool.py"
"""

import json
import sys
from fractions import Fraction

import control
import numpy as np

system = json.load(sys.stdin)
if system["scheme"] != "discrete":
    sys.exit("python-control has no fractional orders")

# Numbers arrive as exact strings, such as "0.6" or "1/3".
A = np.array([[float(Fraction(entry)) for entry in row] for row in system["A"]])
model = control.ss(A, np.zeros((len(A), 1)), np.zeros((1, len(A))), 0, dt=True)
print("stable" if np.all(np.abs(model.poles()) < 1) else "unstable")
