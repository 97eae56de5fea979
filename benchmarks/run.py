"""Print the table of docs/performance.md: `python benchmarks/run.py [NAME...]`."""

import sys

import awkward
import delays
import doubles
import families
import many
import one_order
import orders
import roots
import tolerances

GROUPS = {
    "memory": one_order.long_memory,
    "dense": one_order.dense,
    "awkward": awkward.awkward,
    "doubles": doubles.doubles,
    "start": one_order.start_up,
    "network": orders.network,
    "orders": orders.many_orders,
    "loop": orders.loop,
    "delays": delays.delays,
    "roots": roots.roots,
    "ranges": many.ranges,
    "parameters": families.named_ranges,
    "margins": families.loop_margins,
    "tolerances": tolerances.tolerances,
    "batch": many.batch,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - GROUPS.keys():
        sys.exit(f"unknown: {', '.join(sorted(unknown))}; choose from {', '.join(GROUPS)}")
    print("| work | exactstab | against | result | target |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or GROUPS:
        GROUPS[name]()
