"""The irreducible diagonal blocks of a matrix, over which a determinant factors."""

from collections.abc import Sequence

from exactstab.model.exact.doubles import DoubleMatrix
from exactstab.model.exact.matrix import Matrix
from exactstab.prover.tree import Node, branch


def irreducible_blocks(*matrices: Matrix) -> list[list[int]]:
    """Groups of states, ordered so that all the matrices are block upper triangular."""
    size = len(matrices[0])
    reach = [1 << i for i in range(size)]
    for matrix in matrices:
        reach = [row | links for row, links in zip(reach, _links(matrix))]
    for k in range(size):  # Warshall's closure, with a row in the bits of one integer
        reach = [row | reach[k] if row >> k & 1 else row for row in reach]
    groups: dict[int, list[int]] = {}
    for state, reached in enumerate(reach):
        groups.setdefault(reached, []).append(state)
    return [groups[reached] for reached in sorted(groups, key=lambda bits: -bits.bit_count())]


def _links(matrix: Matrix) -> list[int]:
    """For each row, the integer whose bit j says that its entry j is not zero."""
    if not isinstance(matrix, DoubleMatrix):
        return [sum(1 << j for j, entry in enumerate(row) if entry) for row in matrix]

    import numpy as np

    rows = np.packbits(matrix.doubles() != 0, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def blocks_node(blocks: list[list[int]], nodes: Sequence[Node]) -> Node:
    return nodes[0] if len(blocks) == 1 else branch({"rule": "blocks", "states": blocks}, nodes)
