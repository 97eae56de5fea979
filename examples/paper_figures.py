"""Redraw the main figures of the five papers: python examples/paper_figures.py FOLDER

SL1 and SL2 are Stanisławski and Latawiec (2013), parts I and II; B is Busłowicz (2012); R is
Ruszewski (2016); SRL is Stanisławski, Rydel and Latawiec (2018).
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import exactstab as es


def overlay(ax, shared, key, values, marks=True):
    systems = [es.system(**shared, **{key: value}) for value in values]
    es.plot_region(*systems, ax=ax, marks=marks)


def three_operators(ax, memory, **keys):
    finite = [es.system(**keys, memory=memory, normalized=flag) for flag in (False, True)]
    es.plot_region(es.system(**keys), *finite, ax=ax)


def real_intervals(ax, scheme, memories):
    """The two ends of the stable real f-poles against α, shaded where all lengths are stable."""
    orders = [0.001, *(k / 40 for k in range(1, 41))]
    for memory, dashes in zip(memories, ("-", "--", ":")):
        sets = [es.real_stable_set(alpha=a, scheme=scheme, memory=memory) for a in orders]
        ends = [[float(end) for span in s.intervals for end in span if end] for s in sets]
        lines = ax.plot(orders, ends, color="black", linestyle=dashes, linewidth=1.2)
        lines[0].set_label(f"L = {memory - (scheme == 'forward'):,}")  # B's L is the memory less 1.
    low, high = zip(*ends)
    shade = {"color": "#d3e8d5", "linewidth": 0}
    label = "stable for the longest L"
    if scheme == "forward":
        ax.fill_between(orders, low, high, label=label, **shade)
    else:
        ax.fill_between(orders, -0.5, low, label=label, **shade)
        ax.fill_between(orders, high, 2.5, **shade)
        ax.set_ylim(-0.5, 2.5)
    ax.set(xlim=(0, 1), xlabel="α", ylabel="a", title=f"Stable real a, {scheme} scheme")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=2, frameon=False)


def control_signals(figure):
    plant = {"A": "[0.2 -0.5121; 1 -1.1]", "B": "[1; 1]", "alpha": 0.84, "memory": 1000}
    for ax, c in zip(figure.subplots(2, sharex=True), (-0.823, -0.824)):
        control = es.perfect_control(es.system(**plant, C=[[c, 1]]))
        run = control.simulate(400)
        ax.plot(run.t, run.u, color="black", linewidth=0.4)
        ax.set(ylabel="u(t)", title=f"Perfect control, C = [{c} 1]: {control.verdict}")
    ax.set_xlabel("t")


def main(folder):
    figures = {}

    def axes(name, projection=None):
        figures[name] = Figure((7, 6.5) if projection else (5.5, 4.5))
        return figures[name].add_subplot(projection=projection)

    es.plot_solid(ax=axes("SL1-4", "3d"))
    overlay(axes("SL1-5"), {"A": "[0.2 -0.5121; 1 -1]"}, "alpha", (0.7, 1.2, 1.5))
    three_operators(axes("SL1-6"), 30, A="[0.58 -0.54; 1 -1]", alpha=0.5)
    overlay(axes("SL2-3"), {"A": 0, "alpha": 0.7}, "h", (1, 0.5, 0.2, 0.1), marks=False)
    control_signals(figures.setdefault("SL2-4", Figure((5.5, 4.5), layout="constrained")))
    three_operators(axes("example-6"), 20, A="[0.6 -1.45; 1 -1]", alpha=0.77)
    real_intervals(axes("B-1"), "forward", (11, 1001, 100_001))
    backward = {"A": 0, "alpha": 0.5, "scheme": "backward"}
    overlay(axes("R-2"), backward, "memory", (5, 10, 1000), marks=False)
    real_intervals(axes("R-4"), "backward", (10, 1000))
    sampled = {"scheme": "al-alaoui", "h": 0.05}
    first = sampled | {"A": "[9 -31 -41; 1 0 0; 0 1 0]", "alpha": 0.5}
    overlay(axes("SRL-5"), first, "weight", (0.5, 0.6, 0.7, 0.8))
    third = sampled | {"tf": "1/(s^0.9 - 1.6s^0.6 - 0.4611s^0.3 + 2.1389)", "weight": "1/3"}
    overlay(axes("SRL-6"), third, "cfe", (3, 5))

    folder.mkdir(parents=True, exist_ok=True)
    for name, figure in figures.items():
        figure.savefig(folder / f"{name}.png", dpi=110, bbox_inches="tight")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
